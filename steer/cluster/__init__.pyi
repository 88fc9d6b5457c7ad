from .batches import ParquetCollection as ParquetCollection
from .batches import TextCollection as TextCollection
from .labelling import counts_of as counts_of
from .labelling import labelled as labelled
from .labelling import tallied as tallied
