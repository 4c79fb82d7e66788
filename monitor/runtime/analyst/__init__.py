"""Where live beds are analysed: in the server's own process, or for a large ward in a second one."""
