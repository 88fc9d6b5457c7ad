from .evidence import printed_agreement as printed_agreement
from .evidence import printed_counts as printed_counts
from .exporting import PARTS as PARTS
from .tables import check_target as check_target
from .tables import distinct_names as distinct_names
from .tables import write_for_print as write_for_print
from .tables import write_table as write_table
from .typeset import cells as cells
