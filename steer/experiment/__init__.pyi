from .oracle import mistaken as mistaken
from .oracle import truthful as truthful
from .simulation import simulate as simulate
