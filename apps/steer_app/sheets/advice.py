from ..view import Sheet


class AdviceSheet(Sheet):
    pass
