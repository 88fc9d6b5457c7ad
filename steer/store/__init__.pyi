from .checking import Checkup as Checkup
from .checking import check_project as check_project
from .columns import encode as encode
from .database import is_project as is_project
from .database import source_of as source_of
