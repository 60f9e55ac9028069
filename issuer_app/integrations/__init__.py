"""What a school brings from outside: its seal, its sign-in, and the addresses that they need."""
