"""Fitting again with other seeds, in the background, to see what recurs."""

from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from steer.support import SteerError, counted
from steer.teach import check_recurrence, drop_comparison, kept_titles, recurrence
from steer_app.components.tables import save_table, shown, table_menu
from steer_app.framework import ui
from steer_app.framework.view import View


class Seeds(View):
    def render(self) -> Node:
        found, job, kept = (
            recurrence(self.project.saved),
            self.session.workspace.aside,
            kept_titles(self.project.saved),
        )
        start = h.form(".row", ui.action("refit"))[
            ui.field("Fits", h.input(type="number", name="seeds", min=1, max=20, value=3)),
            ui.submit("Start", "primary"),
        ]
        running = (
            job
            and h.div(".row", role="status")[
                h.progress(value=f"{job.share:.2f}", max="1", aria_label="Progress"),
                h.span(".grow.soft.clip")[f"{job.stage}…"],
                ui.button("Stop", ui.action("stop")),
            ]
        )
        titles = [
            h.li(".row.small")[
                h.span(".grow")[title],
                ui.button(
                    "×", ui.action("drop", title=title), "quiet small", aria_label=f"Drop {title}"
                ),
            ]
            for title in kept
        ]
        effects = found and _tables(found)["effects"]
        left = h.div(".stack.scroll")[
            h.section(".card.stack")[
                h.h2["Fit again, and repeat your edits"],
                h.p(".soft")[
                    "It runs on the side and changes nothing, so you can carry on working. An edit is repeated wherever the new fit has a counterpart of its topic."
                ],
                running or start,
                found and ui.cautions(_remarks(found, self.model.version)),
            ],
            h.section(".card.stack")[
                h.div(".row")[
                    h.h2(".grow")["Which differences recur"],
                    effects is not None
                    and bool(len(effects))
                    and table_menu(ui.action("save", part="effects")),
                ],
                h.ul[titles]
                if kept
                else h.p(".soft")[
                    "Keep a comparison under “How sure” in Groups, and it is tested in each fit too."
                ],
                effects is not None
                and (
                    shown(effects)
                    if len(effects)
                    else bool(kept)
                    and h.p(".soft")["No difference held up when the fits were made."]
                ),
            ],
        ]
        return [left, self._topics(found)]

    def _topics(self, found: dict[str, Any] | None) -> Node:
        if found is None:
            return h.section(".card")[ui.empty("The topics that recur will be listed here.")]
        topics = found["topics"]
        always = int((topics["recurs"] == found["seeds"]).sum())
        return h.section(".card.stack.scroll", aria_label="Topics that recur")[
            h.div(".row")[
                h.h2(".grow")[f"{always} of {counted(len(topics), 'topic')} recur in every fit"],
                table_menu(ui.action("save", part="topics")),
            ],
            h.p(".soft.small")[
                "The least steady come first. Rest no argument on one of those alone. A likeness of 1 is the very same documents."
            ],
            shown(_tables(found)["topics"]),
        ]

    def on_refit(self, seeds: int) -> None:
        project, model = self.project, self.model
        if not 1 <= seeds <= 20:
            raise SteerError("Choose from 1 to 20 fits.")
        if refusal := project.unwritable():
            raise SteerError(refusal)
        self.session.run_aside(
            lambda progress: check_recurrence(project, model, seeds, progress),
            "The other fits are done. See Check.",
        )

    def on_stop(self) -> None:
        if job := self.session.workspace.aside:
            job.cancelled.set()

    def on_drop(self, title: str) -> None:
        drop_comparison(self.project.saved, title)

    def on_save(self, part: str, value: str) -> None:
        if found := recurrence(self.project.saved):
            save_table(
                self.session,
                _tables(found)[part],
                f"Recurrence under {counted(found['seeds'], 'other seed')}",
                value,
            )


def _tables(found: dict[str, Any]) -> dict[str, pd.DataFrame]:
    names = {
        "recurs": f"Recurs, of {found['seeds']}",
        "alike": "Likeness",
        "estimate": "Difference (points)",
        "comparison": "Comparison",
    }
    tables = {
        "topics": found["topics"],
        "effects": found["effects"].assign(estimate=100 * found["effects"]["estimate"]),
    }
    return {
        part: table.set_index("name").rename(columns=names).rename_axis("Topic")
        for part, table in tables.items()
    }


def _remarks(found: dict[str, Any], version: int | None) -> list[str]:
    carried, dropped = found["edits"]
    remarks = [f"These results are of version {found['version']}, and you are on {version}."] * (
        found["version"] != version
    )
    return remarks + [
        f"{ui.percent(dropped / (carried + dropped or 1))} of the edits had no meaning in the other fits."
    ] * bool(dropped)
