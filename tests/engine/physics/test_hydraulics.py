import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.interpolate import PchipInterpolator

from pumps.engine.explain.dynamic_head import total_dynamic_head
from pumps.engine.explain.npsh import npsh
from pumps.engine.explain.operating_point import operating_point
from pumps.engine.groups.meeting import NoOperatingPoint
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import MakerCurve, SystemCurve
from pumps.engine.physics.numerics import Pchip
from pumps.engine.physics.pipes import PipeRun, fitting_k
from tests.examples import CURVE

SI = Display("si")


def head(run, **options):
    inputs = {"flow_m3h": 180, "lift_m": 10, "pressure_difference_kpa": 98.1, **options}
    return total_dynamic_head(runs=[run], weight=9810, display=SI, **inputs)


def test_hazen_williams():
    # 10.667 × 1000 × 0.05^1.852 / (120^1.852 × 0.2^4.871); 1.5915 m/s is 0.1291 m.
    result = head(PipeRun(1000, 200), method="hazen")
    assert (result.static_m, result.velocity_m, result.friction_m) == approx(
        (20, 0.1291, 14.88), abs=0.01
    )


def test_laminar_friction_is_64_over_reynolds():
    # Re = 1.5915 × 0.2 / 500e-6 = 636.6
    friction_m = head(PipeRun(100, 200), viscosity_cst=500).friction_m
    assert friction_m == approx(64 / 636.62 * 500 * 0.12910, rel=1e-3)


def test_turbulent_friction_solves_colebrook():
    # At Re 318,310 and a roughness of 0.00023, Colebrook's equation gives 0.01636.
    assert head(PipeRun(100, 200)).friction_m == approx(0.01636 * 500 * 0.12910, rel=3e-3)


@pytest.mark.parametrize(
    ("name", "diameters"),
    [
        ("elbow_90", 30),
        ("gate_valve", 8),
        ("globe_valve", 340),
        ("check_valve", 100),
        ("butterfly_valve", 45),
    ],
)
def test_fittings_are_cranes_lengths_times_the_turbulent_friction_factor(name, diameters):
    # Fully turbulent, 0.046 mm in 102.3 mm: 0.25 / log₁₀(ε / 3.7d)² = 0.0163.
    assert fitting_k(name, 102.3) == approx(diameters * 0.0163, rel=0.03)


def test_npsh_at_sea_level():
    # (101.325 − 2.339) kPa / (998.2 × 9.81) − 3 − 1
    inputs = {"altitude_m": 0, "surface_kpa": 0, "level_m": -3, "suction_loss_m": 1}
    result = npsh(temperature_c=20, required_m=5.5, display=SI, **inputs)
    assert (result.available_m, result.needed_m) == approx((6.109, 6.5), abs=0.002)
    assert result.is_short


def test_npsh_falls_with_heat_and_height():
    # (79.50 − 47.41) kPa / (971.8 × 9.81) + 2
    inputs = {"altitude_m": 2000, "surface_kpa": 0, "level_m": 2, "suction_loss_m": 0}
    assert npsh(temperature_c=80, display=SI, **inputs).available_m == approx(5.366, abs=0.005)
    assert npsh(temperature_c=98, display=SI, **inputs).boils


def point(system, **options):
    return operating_point(MakerCurve(CURVE, 9810), system, weight=9810, display=SI, **options)


def test_pumps_in_parallel_share_the_flow():
    both = point(SystemCurve(20, 270, 32.2), pumps=2)
    assert (both.total_flow_m3h, both.flow_m3h, both.pump_efficiency_pct) == approx((270, 135, 70))


def test_speed_and_trim_multiply():
    assert point(SystemCurve(0, 180, 30), speed=0.9, trim=0.8).flow_m3h == approx(180 * 0.72)


@pytest.mark.parametrize("system", [SystemCurve(40, 180, 50), SystemCurve(0, 180, 5)])
def test_no_operating_point_off_the_curve(system):
    with pytest.raises(NoOperatingPoint):
        point(system)


@given(
    st.dictionaries(st.integers(0, 1000), st.integers(0, 100), min_size=2, max_size=8),
    st.floats(0, 1),
)
def test_our_interpolation_is_scipys(points, share):
    xs, ys = zip(*sorted(points.items()), strict=True)
    x = xs[0] + share * (xs[-1] - xs[0])
    assert Pchip(xs, ys)(x) == approx(float(PchipInterpolator(xs, ys)(x)), abs=1e-9)
