from ..view import Sheet


class ModelSheet(Sheet):
    pass
