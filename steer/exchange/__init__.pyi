from .exporting import PARTS as PARTS
from .tables import check_target as check_target
from .tables import distinct_names as distinct_names
from .tables import write_table as write_table
