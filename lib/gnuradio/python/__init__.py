"""boxplus: a modem, its stages and its codes as GNU Radio blocks. See docs/gnuradio.md."""
from .boxplus_python import *  # noqa: F401, F403
