"""A blind sheet for someone else, and how far their labels agree."""

from pathlib import Path

import htpy as h
from htpy import Node

from steer.exchange import printed_agreement
from steer.support import SteerError
from steer.teach import read_sheet, write_sheet
from steer_app.components.choosing.files import ChoosesFiles
from steer_app.components.tables import save_table, shown, table_menu
from steer_app.framework import ui

_SHEETS = (".xlsx", ".ods", ".csv")


class Coders(ChoosesFiles):
    coder = "Second coder"

    def render(self) -> Node:
        table = self.project.audit.agreement(self.model)
        name = h.input(
            ui.action("name_coder"), type="text", value=self.coder, aria_label="Their name"
        )
        steps = h.section(".card.stack.scroll")[
            h.h2["1. Send a blind sheet"],
            h.p(".soft")[
                "It has the documents that you audited, and a menu of your topics. It has neither your labels nor the model’s."
            ],
            h.form(".row", ui.action("sheet"))[
                ui.field(
                    "At least",
                    h.input(
                        type="number",
                        name="count",
                        min=1,
                        max=10_000,
                        value=100,
                        aria_label="Documents in the sheet",
                    ),
                ),
                h.span(".soft.grow")["documents"],
                ui.submit("Save the sheet", "primary"),
            ],
            h.h2["2. Read it back"],
            ui.field("Their name", name),
            self.file_chooser(lambda file: file.lower().endswith(_SHEETS), folders=False),
        ]
        results = h.section(".card.stack", aria_label="Agreement")[
            h.div(".row")[
                h.h2(".grow")["Agreement"],
                bool(len(table)) and table_menu(ui.action("save_agreement")),
            ],
            h.p(".soft")[
                "Krippendorff’s alpha is 1 for perfect agreement, and 0 for none beyond chance. Studies usually ask for 0.8, "
                "or 0.67 for tentative findings. If people disagree with each other, the topics need clearer bounds."
            ],
            shown(printed_agreement(table))
            if len(table)
            else ui.empty("Nobody has labelled anything yet."),
        ]
        return [steps, results]

    def take(self, path: Path) -> None:
        self.session.tell(read_sheet(self.project.audit, self.model, path, self.coder))

    def on_name_coder(self, value: str) -> None:
        self.coder = value

    def on_sheet(self, count: int) -> None:
        if count < 1:
            raise SteerError("A sheet needs at least one document.")
        audit, model = self.project.audit, self.model
        self.session.download(
            f"{self.project.path.stem}-to-code.xlsx",
            lambda path, _: write_sheet(audit, model, path, count),
        )

    def on_save_agreement(self, value: str) -> None:
        table = printed_agreement(self.project.audit.agreement(self.model))
        save_table(self.session, table, "Agreement, by Krippendorff's alpha", value)
