import asyncio
from unittest.mock import Mock, call

from monitor.service.gathering import _GatheringTransport


def test_the_writes_of_one_round_are_one_and_closing_loses_none():
    transport = Mock(is_closing=lambda: False)

    async def converse():
        gathering = _GatheringTransport(transport)
        for part in (b"a", b"b", b"c"):
            gathering.write(part)
        await asyncio.sleep(0)
        gathering.write(b"farewell")
        gathering.close()
        await asyncio.sleep(0)

    asyncio.run(converse())
    assert transport.mock_calls == [call.write(b"abc"), call.write(b"farewell"), call.close()]
