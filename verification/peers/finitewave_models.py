"""Runs Finitewave's own models, and writes down their equations for dtcrit by following them with symbols."""

import importlib.util
import inspect

import finitewave
import numpy as np

PACKAGES = {
    "AlievPanfilov": "aliev_panfilov",
    "Barkley": "barkley",
    "BuenoOrovio": "bueno_orovio",
    "Courtemanche": "courtemanche",
    "FentonKarma": "fenton_karma",
    "LuoRudy91": "luo_rudy_91",
    "MitchellSchaeffer": "mitchell_schaeffer",
    "TenTusscherPanfilov2006": "ten_tusscher_panfilov_2006",
}


class Symbol:
    """Arithmetic on it adds lines to a Myokit model."""

    def __init__(self, lines, name):
        self.lines, self.name = lines, name

    def derive(self, template, *operands):
        if isinstance(operands[-1], Slope):
            return operands[-1]
        if isinstance(operands[-1], Step):
            return Slope(self)
        self.lines.append(f"e{len(self.lines)} = " + template.format(*map(text_of, operands)))
        return Symbol(self.lines, self.lines[-1].split()[0])

    def __neg__(self):
        return self.derive("-{}", self)

    def __abs__(self):
        return self.derive("abs({})", self)

    def __lt__(self, other):
        return Symbol(self.lines, f"({self.name} < {text_of(other)})")

    def __gt__(self, other):
        return Symbol(self.lines, f"({self.name} > {text_of(other)})")

    def __ge__(self, other):
        return Symbol(self.lines, f"({self.name} >= {text_of(other)})")


def text_of(value):
    return value.name if isinstance(value, Symbol) else f"({value!r})"


for method, sign in {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "pow": "^"}.items():
    setattr(Symbol, f"__{method}__", lambda a, b, sign=sign: a.derive(f"{{}} {sign} {{}}", a, b))
    setattr(Symbol, f"__r{method}__", lambda a, b, sign=sign: a.derive(f"{{}} {sign} {{}}", b, a))


def write_model(name, path, changes=()):
    """Returns the states that Finitewave steps by Rush-Larsen."""
    # A copy of its own, as Finitewave has compiled the functions of the imported one.
    source = importlib.util.find_spec(PACKAGES[name] + ".ops")
    ops = importlib.util.module_from_spec(source)
    source.loader.exec_module(ops)
    lines, gates = [], set()
    states = {state: Symbol(lines, state) for state in ops.get_variables()}
    derive = states["u"].derive

    def gate(state, steady, tau, _dt):
        gates.add(state.name)
        return Slope((steady - state) / tau)

    def buffered(function):
        """A calcium pool's step is one of its total, free and bound. Its slope is taken over a tiny step."""
        tiny = 1e-4
        return lambda _dt, free, *rest: Slope((function(tiny, free, *rest) - free) / tiny)

    replaced = {
        "exp": lambda x: derive("exp({})", x),
        "log": lambda x: derive("log({})", x),
        "sqrt": lambda x: derive("sqrt({})", x),
        "tanh": lambda x: derive("1 - 2 / (exp(2 * {}) + 1)", x),
        "calc_where": lambda *operands: derive("if({}, {}, {})", *operands),
        "calc_gating_variable_rush_larsen": gate,
        **{key: buffered(getattr(ops, key)) for key in ("calc_cai", "calc_casr", "calc_cass") if hasattr(ops, key)},
    }
    vars(ops).update(replaced)
    known = {"dt": Step(), **states, **ops.get_parameters(), **dict(changes)}
    arguments = inspect.signature(ops.ionic_step).parameters
    rate, *updates = ops.ionic_step(*(known[key] for key in arguments))
    others = [key for key in arguments if key in states and key != "u"]
    slopes = [f"dot({state}) = {update.value.name}" for state, update in zip(others, updates, strict=True)]
    initial = [f"c.{state} = {value!r}" for state, value in ops.get_variables().items()]
    heading = ["[[model]]", *initial, "[c]", "time = 0 in [ms] bind time"]
    potential = f"dot(u) = {rate.name} label membrane_potential"
    path.write_text("\n".join([*heading, potential, *slopes, *lines, ""]))
    return {"c." + state for state in gates}


class Slope:
    """What a step multiplies by dt. Adding the old value to it changes nothing, as only the slope is wanted."""

    def __init__(self, value):
        self.value = value


class Step:
    """Stands for dt in `state + dt * slope`."""

    def __mul__(self, slope):
        return Slope(slope)

    __rmul__ = __mul__


class Trace(finitewave.core.tracker.tracker.Tracker):
    """The potential at one node, before each step."""

    def __init__(self, node):
        super().__init__()
        self.node, self.potentials = node, []

    def initialize(self, model):
        self.model = model

    def _track(self):
        self.potentials.append(self.model.u[self.node])


def sheet(name, nodes, dx, diffusivity, dt, end_time):
    """In dtcrit's units. Finitewave's arrays have a border around the tissue."""
    model = getattr(finitewave, name)()
    model.dt, model.dr, model.D_model, model.t_max, model.prog_bar = dt, dx, diffusivity, end_time, False
    model.cardiac_tissue = finitewave.CardiacTissue([nodes + 2, nodes + 2])
    model.stim_sequence = finitewave.StimSequence()
    return model


def add_pulse(model, amplitude, start, duration, first, last):
    """On the nodes from `first` to `last` along both axes. Finitewave adds a pulse before a step, and dtcrit in it."""
    span = (first + 1, last + 2) * 2
    model.stim_sequence.add_stim(finitewave.StimCurrentCoord(start + model.dt, amplitude, duration - model.dt, *span))


def run_traced(model, node):
    trace = Trace(tuple(index + 1 for index in node))
    model.tracker_sequence = finitewave.TrackerSequence()
    model.tracker_sequence.add_tracker(trace)
    model.run(num_of_threads=1)
    return np.array(trace.potentials)
