"""Whether work that was planned earlier would still keep the pump's duty, as it is known now."""

from pumps.engine.assessment.installation import corrected_curve
from pumps.engine.assessment.measure_results import with_keys
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.fleet import chain_of
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.units import Display
from pumps.engine.measures.case import Case, motor_size_kw
from pumps.engine.measures.replacement import curve_of, installed, well_losses
from pumps.engine.measures.safety import capacity_after, shortfall
from pumps.engine.physics.curves import PumpCurve, trim_ratio
from pumps.engine.tracking.finished_work import Work


def shortfall_of(pump: PumpAssessment, work: Work) -> str:
    """Why the work as it was planned would not keep the duty now; empty if it would."""
    if not (work.motor or work.diameter_pct or work.pump or work.new_pump):
        return ""
    chain = chain_of(pump)
    # Today's forecast of the same measures has the loads that they leave.
    same = with_keys(pump.options, work.keys)
    case = Case(same.duty_points if same else chain.results, chain.train, chain.installation.motor)
    if Changes.DRIVE in work.changes:
        case = case._replace(train=case.train._replace(vfd_kw=motor_size_kw(chain, case)))
    if work.motor:
        train = case.train._replace(rated_kw=work.motor.rated_kw)
        case = case._replace(motor=work.motor, train=train)
    if work.diameter_pct:
        case = case._replace(affinity_ratio=trim_ratio(work.diameter_pct))
    bowl: PumpCurve | None = work.new_pump and curve_of(work.new_pump)
    if work.pump and work.pump.curve:
        bowl = corrected_curve(chain.pump, work.pump.curve, chain.installation.rpm, Notes(SI))
    case = case._replace(new_curve=bowl and installed(bowl, well_losses(chain)))
    # In the site's units, since it is stored with the project.
    capacity, display = capacity_after(chain, case), Display(pump.record.site.convention)
    return "" if capacity.is_shown else shortfall(chain, capacity, display)
