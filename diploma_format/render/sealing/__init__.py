"""A PAdES seal with a school's own certificate. Only `signing` needs the extra `seal`."""
