from pumps.models.accounts import AccessPolicy, SignInEvent
from pumps.models.assessments import Assessment, Opportunity
from pumps.models.audits import IssuedAudit, ReportDetails
from pumps.models.bulk_edits import BulkEdit
from pumps.models.groups import Group, GroupDutyPoint
from pumps.models.jobs import Job
from pumps.models.meters import DriftAlert, Meter, Reading
from pumps.models.photos import Photo
from pumps.models.plans import Plan, PlanLine
from pumps.models.projects import Project, Survey
from pumps.models.pumps import DutyPoint, Motor, Pump
from pumps.models.sites import CostBookEntry, Membership, Role, Site
from pumps.models.tariffs import Tariff
from pumps.models.tokens import ApiToken
from pumps.models.uploads import RememberedMapping, Upload

__all__ = [
    "AccessPolicy",
    "ApiToken",
    "Assessment",
    "BulkEdit",
    "CostBookEntry",
    "DriftAlert",
    "DutyPoint",
    "Group",
    "GroupDutyPoint",
    "IssuedAudit",
    "Job",
    "Membership",
    "Meter",
    "Motor",
    "Opportunity",
    "Photo",
    "Plan",
    "PlanLine",
    "Project",
    "Pump",
    "Reading",
    "RememberedMapping",
    "ReportDetails",
    "Role",
    "SignInEvent",
    "Site",
    "Survey",
    "Tariff",
    "Upload",
]
