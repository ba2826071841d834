"""The settings of a run."""

from __future__ import annotations

from ..engine.settings.model import Settings, default_settings
from ..formats.settings_file import read_settings_file
from .common_parameters import SETTINGS
from .inputs import Inputs


def read_settings(inputs: Inputs) -> Settings:
    return read_settings_file(inputs.path(SETTINGS)) if inputs.given(SETTINGS) else default_settings()
