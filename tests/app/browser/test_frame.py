"""A fault in a view is logged as an error, which fails any other test that meets it."""

import logging

import pytest

from steer import SteerError
from steer_app.pages import topics


def errors(caplog):
    """Take the errors logged so far, so that they do not fail this test."""
    found = [record.exc_info[1] for record in caplog.records if record.levelno >= logging.ERROR]
    caplog.clear()
    return found


def test_an_action_with_no_handler_is_an_error(open_app, planted_file, caplog):
    tab = open_app(planted_file)
    button = tab.button("What to fix")
    button.evaluate("node => { node.dataset.action = 'unheard_of' }")
    tab.click(button)
    assert "unheard_of" in str(errors(caplog))


@pytest.mark.parametrize("fault", [KeyError("broken"), SteerError("broken")])
def test_a_failed_render_is_an_error(open_app, planted_file, caplog, monkeypatch, fault):
    def render(self):
        raise fault

    monkeypatch.setattr(topics.Page, "render", render)
    open_app(planted_file)
    assert fault in errors(caplog)
