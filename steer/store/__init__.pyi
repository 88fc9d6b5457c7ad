from .columns import encode as encode
from .database import is_project as is_project
