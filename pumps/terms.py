"""The trade's words that pages explain in place. docs/glossary.md lists the same."""

TERMS = {
    "Affinity laws": ("Flow goes with speed, head with its square, and power with its cube"),
    "Attainable efficiency": (
        "What a good pump of this type reaches at this flow and head. Many new pumps beat it"
    ),
    "Baseline": (
        "What the pumps used before, for the water that they moved. Later use is compared with it"
    ),
    "Best-efficiency flow": (
        "The flow at which a pump is most efficient, also called its best-efficiency point (BEP)"
    ),
    "Brake power": "The power that the pump takes at its shaft",
    "Bypass": (
        "A pipe that sends surplus flow back to the pump's inlet, so that it is pumped for nothing"
    ),
    "Cavitation": (
        "Bubbles that form and collapse in a pump whose inlet pressure is too low. They wear it "
        "away"
    ),
    "CO₂e": ("Greenhouse gases, as the mass of carbon dioxide that warms as much"),
    "Demand charge": "A monthly price for each kW of the site's highest draw",
    "Design point": ("The flow and head that a pump was chosen for. It is no reading"),
    "Duty point": "One way that a pump runs, for so many hours a year",
    "Gain": "What is left of the savings after paying for the work, in today's money (NPV)",
    "Head": ("The pressure that a pump adds, as the height to which it would lift the fluid"),
    "Hydraulic power": "The power that reaches the fluid",
    "Impeller": "The wheel inside a pump that moves the fluid",
    "Input power": "The power that is drawn from the supply",
    "Motor load": "How much of its rated power a motor is giving",
    "NPSH": (
        "Net positive suction head: the margin against boiling at the pump's inlet. The system "
        "makes it available, and the pump requires it"
    ),
    "Payback": ("The time that the savings take to repay the cost, less any added upkeep"),
    "Power factor": "The share of the current drawn that does work",
    "Pump curve": "The head that a pump gives at each flow",
    "Pumping level": "How far down the water stands in a well while the pump runs",
    "Ratchet": ("A rule that bills a share of an earlier month's peak, if this month's is lower"),
    "Service factor": "How far above its rated power a motor may run, as a multiple",
    "Specific speed": (
        "A number from speed, flow and head that says what shape of impeller suits a duty"
    ),
    "Standby": "A pump that runs only in place of another",
    "Static head": (
        "The lift and pressure that the system needs at no flow. In a closed loop it is the "
        "pressure set point"
    ),
    "System curve": ("The head that the pipework needs at each flow: static head plus friction"),
    "Throttling": ("Holding the flow back with a partly closed valve, which wastes head"),
    "Trim": ("Cutting an impeller to a smaller diameter, which cannot be undone"),
    "VFD": (
        "Variable-frequency drive, which sets a motor's speed so that the pump gives only what is"
        " needed"
    ),
    "Wire-to-water efficiency": (
        "The share of the electricity that reaches the fluid. Also called overall efficiency"
    ),
}
_BY_LOWER_CASE = {name.lower(): means for name, means in TERMS.items()}


def meaning(term: str) -> str:
    return f"{_BY_LOWER_CASE[term.lower()]}."
