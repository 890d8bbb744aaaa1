"""What the Makefile runs in a checkout. None of it is shipped, and the library never imports it."""
