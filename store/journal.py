"""Everything in one data folder."""

from pathlib import Path

from .alarms import AlarmStore
from .database import Database
from .forecasts import Forecasts
from .imports import Imports
from .intake_memory import IntakeMemory
from .ledger import Ledger
from .outbox import Outbox
from .past_plans import PastPlans
from .photos import Photos
from .pins import Pins
from .readings import ReadingStore
from .readings.upgrade import pack_old_readings
from .records import Records
from .rejects import RejectStore
from .releases import Releases
from .remarks import Remarks
from .stock import Stock
from .tokens import Tokens
from .voided_signals import VoidedSignals
from .window_edits import WindowEdits


class Journal:
    """Calls made inside `with journal.database.write():` are committed together."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder)
        try:
            pack_old_readings(self.database)
        except BaseException:
            self.database.close()
            raise
        self.readings = ReadingStore(self.database)
        self.ledger = Ledger(self.database, self.readings)
        self.records = Records(self.database)
        self.remarks = Remarks(self.database, self.records)
        self.photos = Photos(self.database)
        self.imports = Imports(self.database, self.readings, self.records)
        self.voided_signals = VoidedSignals(self.database, self.readings, self.imports)
        self.rejects = RejectStore(self.database)
        self.alarms = AlarmStore(self.database)
        self.forecasts = Forecasts(self.database)
        self.outbox = Outbox(self.database)
        self.intake_memory = IntakeMemory(self.database)
        self.pins = Pins(self.database)
        self.releases = Releases(self.database)
        self.stock = Stock(self.database)
        self.window_edits = WindowEdits(self.database)
        self.past_plans = PastPlans(self.database)
        self.tokens = Tokens(self.database)
