"""The cost book as it was first filled. Released migrations use it, so it must not change."""

# fmt: off
_PUMPS = (
    (400, 6260), (1000, 6080), (2500, 6810), (5000, 8190), (10000, 10680), (24495, 17000),
    (49497, 27020),
)
_MOTORS = (
    (1, 530), (1.5, 560), (2, 580), (3, 600), (5, 680), (7.5, 770), (10, 870), (15, 1100),
    (20, 1340), (25, 1590), (30, 1860), (40, 2450), (50, 3070), (60, 3740), (75, 4820),
    (100, 6780), (125, 8890), (150, 11130), (200, 15850), (250, 20760), (300, 25700),
    (350, 30560), (400, 35290), (450, 39830), (500, 44150),
)
# fmt: on
FIRST_BOOK = {
    "pump": tuple((float(size), price * 1.75) for size, price in _PUMPS),
    "motor": tuple((float(size), price * 1.75) for size, price in _MOTORS),
    "vfd": tuple((hp, float(round(160 * 50 * (hp / 50) ** 0.7))) for hp, _ in _MOTORS),
}
