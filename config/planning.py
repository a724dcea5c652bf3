"""The `maintenance` section of an asset."""

from .section import Section


class MaintenanceSection(Section):
    pass
