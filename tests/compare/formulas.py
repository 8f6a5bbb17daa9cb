"""Draws random formulas with the structure that gf2slice's methods and reductions look for.

A sum of random terms almost never permutes, and is refuted before any method is reached. So most
shapes here come from the literature on permutation polynomials.
"""

from collections.abc import Callable
from random import Random


def proper_divisors(n: int) -> list[int]:
    return [d for d in range(1, n) if n % d == 0] or [1]


class Formulas:
    """A source of formulas over GF(2^n), with a chosen subfield GF(q), where q = 2^m.

    For a search, some coefficients and integers are left as names, which loops must then bind.
    """

    def __init__(self, random: Random, n: int, elements: str = "", integers: str = "") -> None:
        """`elements` and `integers` have the letters that may be left as names."""
        self.random = random
        self.n = n
        self.m = random.choice(proper_divisors(n)[-3:])
        self.q: int = 2**self.m
        self.order: int = 2**n - 1
        self.unused_elements = list(elements)
        self.unused_integers = list(integers)
        self.elements: list[str] = []
        self.integers: dict[str, range] = {}

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def constant(self) -> str:
        """A non-zero element. Those of a subfield give a search its Frobenius symmetry."""
        power = f"g^{self.random.randint(1, 40)}"
        pattern = hex(self.random.randint(1, self.order))
        return self.random.choice(["1", "1", "1", f"Norm({power}, {self.m})", power, pattern])

    def coefficient(self) -> str:
        if not (self.unused_elements and self.chance(0.8)):
            return self.constant()
        self.elements.append(self.unused_elements.pop(0))
        return self.elements[-1]

    def integer(self, low: int, high: int) -> str:
        values = range(low, max(low, high) + 1)
        if not (self.unused_integers and self.chance(0.8)):
            return str(self.random.randint(values[0], values[-1]))
        name = self.unused_integers.pop(0)
        self.integers[name] = values
        return name

    def exponent(self) -> str:
        return self.integer(1, self.random.choice([12, 64, self.order]))

    def power_of_two(self) -> str:
        return f"2^{self.integer(0, self.n - 1)}"

    def terms(self, exponent: Callable[[], str], most: int, variable: str = "x") -> str:
        count = self.random.randint(1, most)
        return " + ".join(f"{self.coefficient()}*{variable}^({exponent()})" for _ in range(count))

    def monomial(self) -> str:
        return f"{self.coefficient()}*x^{self.exponent()}"

    def sparse(self) -> str:
        return f"x^{self.exponent()} + {self.terms(self.exponent, 2)}"

    def with_slope(self) -> str:
        return f"x^{self.exponent()} + x^{self.exponent()} + {self.coefficient()}*x"

    def cyclotomic(self) -> str:
        """x^r h(x^s), where s divides 2^n - 1."""
        indices = [d for d in range(2, 200) if self.order % d == 0]
        indices += [self.q - 1, self.order // (self.q - 1)]
        index = self.random.choice(indices)
        h = self.terms(lambda: self.integer(1, min(index, 16)), 2, f"(x^{self.order // index})")
        power = self.random.choice([1, 1, 2, self.q - 1, self.order // index])
        return f"x^{self.integer(1, 12)}*({self.constant()} + {h})^{power}"

    def niho(self) -> str:
        def exponent() -> str:
            return f"{self.integer(1, self.random.choice([6, self.q]))}*{self.q - 1} + 1"

        return f"x + {self.coefficient()}*x^({exponent()}) + x^({exponent()})"

    def affine(self) -> str:
        constant = self.random.choice(["", "", f" + {self.constant()}"])
        return f"x^({self.power_of_two()}) + {self.terms(self.power_of_two, 2)}{constant}"

    def quadratic(self) -> str:
        gold = f"x^({self.power_of_two()} + 1)"
        others = self.terms(lambda: f"{self.power_of_two()} + {self.random.choice('0112')}", 2)
        return f"{gold} + {others}"

    def wu_lin(self) -> str:
        """Complete for odd n/m, if both coefficients lie in GF(q) and the last is not 0 or 1."""
        slope = self.coefficient() if self.chance(0.6) else f"Norm(g, {self.m})"
        return f"{self.coefficient()}*x*(Tr(x, {self.m}) + x) + {slope}*x"

    def with_trace(self) -> str:
        inner = self.random.choice([self.monomial, self.quadratic, self.sparse])()
        linear = self.random.choice(["x", "x", "x^2", f"x^{self.q} + {self.constant()}*x"])
        return f"{linear} + {self.coefficient()}*Tr({inner}, {self.random.choice([1, self.m])})"

    def affine_on_cosets(self) -> str:
        kernel = self.random.choice([f"x^{self.q} + x", f"Tr(x, {self.m})"])
        outer = f"({kernel} + {self.coefficient()})^{self.exponent()}"
        return self.random.choice([f"{outer} + x", f"x*{outer} + {self.coefficient()}*x^2"])

    def low_degree(self) -> str:
        def small() -> str:
            return self.integer(1, 7)

        shape = self.random.randrange(4)
        if shape == 0:
            return f"Dickson({self.random.randint(2, 13)}, x, {self.coefficient()})"
        if shape == 1:
            return f"({self.terms(small, 2)})/(x^2 + x + {self.coefficient()})"
        if shape == 2:
            return f"{self.coefficient()}/(x + {self.constant()}) + {self.constant()}"
        return f"x^{small()} + {self.terms(small, 3)}"

    def composition(self) -> str:
        inner = self.random.choice([self.affine, self.wu_lin, self.low_degree])()
        return f"({inner})^{self.integer(2, 13)} + {self.constant()}"

    def classic(self) -> str:
        """A map that is APN, 2-to-1, an involution or an o-polynomial in many fields."""
        k = self.integer(1, min(self.n - 1, 6))
        maps = [
            f"x^(2^{k} + 1)",
            f"x^(4^{k} - 2^{k} + 1)",
            f"x^(2^{k}) + x",
            f"x^(2^{k}) + x^(2^{k} + 2) + x^(3*2^{k} + 4)",
            f"x^3 + Tr(x^(2^{k} + 1))",
            f"x^(2*{k})",
            f"x^(-{k})",
        ]
        return f"{self.coefficient()}*({self.random.choice(maps)})"

    def formula(self, property_name: str = "permutation") -> str:
        """A formula with a fair chance of having the property."""
        if property_name not in ("permutation", "complete") and self.chance(0.4):
            return self.classic()
        shapes = [
            self.monomial,
            self.sparse,
            self.with_slope,
            self.cyclotomic,
            self.cyclotomic,
            self.niho,
            self.affine,
            self.quadratic,
            self.wu_lin,
            self.with_trace,
            self.affine_on_cosets,
            self.low_degree,
            self.composition,
        ]
        return self.random.choice(shapes)()

    def tuple(self, length: int) -> str:
        """A map of GF(2^n)^length."""
        variables = "xyz"[:length]
        components = []
        for index, variable in enumerate(variables):
            # A component that adds only earlier variables keeps the map triangular, so it permutes.
            others = variables[:index] if self.chance(0.6) else variables
            component = f"{variable}^{self.random.choice([1, 2, 3])}"
            if others:
                left, right = self.random.choices(others, k=2)
                component += f" + {self.coefficient()}*{left}^{self.integer(1, 4)}*{right}"
            components.append(component)
        return f"({', '.join(components)})"
