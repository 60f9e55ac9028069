"""What the portal and the API share as Flask applications."""
