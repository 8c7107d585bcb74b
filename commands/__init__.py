"""Every way into the ledger. What is exported here, with `commands.models` and
`commands.events`, is the public API.

Each name is loaded at first use, so that a short program waits only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from commands.access.access_log import AccessEvent as AccessEvent
    from commands.access.roles import Role as Role
    from commands.access.tokens import IssuedToken as IssuedToken
    from commands.application import LedgerApplication as LedgerApplication
    from commands.audit.checkpoints import CheckpointStatus as CheckpointStatus
    from commands.events import LedgerEvent as LedgerEvent
    from commands.facade import Ledger as Ledger
    from commands.imports.kinds import ImportKind as ImportKind
    from commands.imports.reconciling import Reconciliation as Reconciliation
    from commands.imports.report import ImportReport as ImportReport
    from commands.imports.tables.options import ReadOptions as ReadOptions
    from commands.imports.tables.problems import FileError as FileError
    from commands.imports.tables.problems import RowProblem as RowProblem
    from commands.imports.tables.schema import Column as Column
    from commands.imports.tables.table import SkippedRow as SkippedRow
    from commands.imports.tables.table import TableSummary as TableSummary
    from commands.presenting.list_files import write_list as write_list
    from commands.presenting.statement_files import write_statements as write_statements
    from commands.query_arguments import When as When
    from commands.writing.lines_and_results import AccountChange as AccountChange
    from commands.writing.lines_and_results import Applied as Applied
    from commands.writing.lines_and_results import Held as Held
    from commands.writing.lines_and_results import Preview as Preview
    from ledger.audit.checkpoint import Checkpoint as Checkpoint
    from ledger.audit.faults import AuditError as AuditError
    from ledger.audit.proofs import ConsistencyProof as ConsistencyProof
    from ledger.audit.proofs import InclusionProof as InclusionProof
    from ledger.audit.written_record import WrittenRecord as WrittenRecord
    from ledger.errors import BatchError as BatchError
    from ledger.errors import ConflictError as ConflictError
    from ledger.errors import InputError as InputError
    from ledger.errors import LedgerError as LedgerError
    from ledger.errors import NotFoundError as NotFoundError
    from ledger.errors import Problem as Problem
    from ledger.errors import StorageError as StorageError
    from ledger.postings import Posting as Posting
    from ledger.rules.expected_delivery import DeliveryLot as DeliveryLot
    from ledger.rules.stress import StressedAccount as StressedAccount
    from ledger.terms import Caps as Caps
    from ledger.terms import CapTerms as CapTerms
    from ledger.terms import DeliveryFees as DeliveryFees
    from ledger.terms import DeliveryTerms as DeliveryTerms
    from ledger.terms import Fee as Fee
    from ledger.terms import Hours as Hours
    from ledger.terms import MarginTerms as MarginTerms
    from ledger.terms import Terms as Terms
    from ledger.terms import TradeFees as TradeFees
    from projections.accounts.gains import Gain as Gain
    from projections.accounts.history import HistoryLine as HistoryLine
    from projections.accounts.statements.restatements import Correction as Correction
    from projections.accounts.statements.restatements import Restatement as Restatement
    from projections.accounts.statements.statement import Movement as Movement
    from projections.accounts.statements.statement import Statement as Statement
    from projections.accounts.statements.workings import Working as Working
    from projections.accounts.states import AccountState as AccountState
    from projections.accounts.states import OpenPosition as OpenPosition
    from projections.accounts.states import PeriodBalance as PeriodBalance
    from projections.accounts.states import TrialBalance as TrialBalance
    from projections.audit.approvals import ApprovalPolicy as ApprovalPolicy
    from projections.audit.approvals import HeldCommand as HeldCommand
    from projections.audit.approvals import Proposal as Proposal
    from projections.audit.backdated import BackdatedCommand as BackdatedCommand
    from projections.audit.correcting_commands import RecordedRemedy as RecordedRemedy
    from projections.audit.feed import LoggedEvent as LoggedEvent
    from projections.audit.layouts import SavedLayout as SavedLayout
    from projections.audit.locks import PeriodLock as PeriodLock
    from projections.audit.reconciliation import Break as Break
    from projections.audit.setup import SetupStep as SetupStep
    from projections.audit.verify import Verified as Verified
    from projections.compliance.breaches import Breach as Breach
    from projections.compliance.call_history import CallStep as CallStep
    from projections.compliance.check import Objection as Objection
    from projections.compliance.check import OrderCheck as OrderCheck
    from projections.compliance.findings import Finding as Finding
    from projections.compliance.limits import LimitUse as LimitUse
    from projections.compliance.margin_calls import MarginCall as MarginCall
    from projections.compliance.owed_calls import CallNotice as CallNotice
    from projections.compliance.stress import Exposure as Exposure
    from projections.compliance.tasks import Task as Task
    from projections.market.calendar import CalendarDay as CalendarDay
    from projections.market.prices import ListedContract as ListedContract
    from projections.market.prices import Margin as Margin
    from projections.market.prices import Price as Price
    from projections.market.terms import RecordedTerms as RecordedTerms
else:
    # The imports above are for type checkers, and never run. A test keeps this table equal to them.
    _NAMES_IN = {
        "commands.access.access_log": "AccessEvent",
        "commands.access.roles": "Role",
        "commands.access.tokens": "IssuedToken",
        "commands.application": "LedgerApplication",
        "commands.audit.checkpoints": "CheckpointStatus",
        "commands.events": "LedgerEvent",
        "commands.facade": "Ledger",
        "commands.imports.kinds": "ImportKind",
        "commands.imports.reconciling": "Reconciliation",
        "commands.imports.report": "ImportReport",
        "commands.imports.tables.options": "ReadOptions",
        "commands.imports.tables.problems": "FileError RowProblem",
        "commands.imports.tables.schema": "Column",
        "commands.imports.tables.table": "SkippedRow TableSummary",
        "commands.presenting.list_files": "write_list",
        "commands.presenting.statement_files": "write_statements",
        "commands.query_arguments": "When",
        "commands.writing.lines_and_results": "AccountChange Applied Held Preview",
        "ledger.audit.checkpoint": "Checkpoint",
        "ledger.audit.faults": "AuditError",
        "ledger.audit.proofs": "ConsistencyProof InclusionProof",
        "ledger.audit.written_record": "WrittenRecord",
        "ledger.errors": "BatchError ConflictError InputError LedgerError "
        "NotFoundError Problem StorageError",
        "ledger.postings": "Posting",
        "ledger.rules.expected_delivery": "DeliveryLot",
        "ledger.rules.stress": "StressedAccount",
        "ledger.terms": "Caps CapTerms DeliveryFees DeliveryTerms Fee "
        "Hours MarginTerms Terms TradeFees",
        "projections.accounts.gains": "Gain",
        "projections.accounts.history": "HistoryLine",
        "projections.accounts.statements.restatements": "Correction Restatement",
        "projections.accounts.statements.statement": "Movement Statement",
        "projections.accounts.statements.workings": "Working",
        "projections.accounts.states": "AccountState OpenPosition PeriodBalance TrialBalance",
        "projections.audit.approvals": "ApprovalPolicy HeldCommand Proposal",
        "projections.audit.backdated": "BackdatedCommand",
        "projections.audit.correcting_commands": "RecordedRemedy",
        "projections.audit.feed": "LoggedEvent",
        "projections.audit.layouts": "SavedLayout",
        "projections.audit.locks": "PeriodLock",
        "projections.audit.reconciliation": "Break",
        "projections.audit.setup": "SetupStep",
        "projections.audit.verify": "Verified",
        "projections.compliance.breaches": "Breach",
        "projections.compliance.call_history": "CallStep",
        "projections.compliance.check": "Objection OrderCheck",
        "projections.compliance.findings": "Finding",
        "projections.compliance.limits": "LimitUse",
        "projections.compliance.margin_calls": "MarginCall",
        "projections.compliance.owed_calls": "CallNotice",
        "projections.compliance.stress": "Exposure",
        "projections.compliance.tasks": "Task",
        "projections.market.calendar": "CalendarDay",
        "projections.market.prices": "ListedContract Margin Price",
        "projections.market.terms": "RecordedTerms",
    }
    _HOMES = {name: module for module, names in _NAMES_IN.items() for name in names.split()}
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
