"""Lengths, sizes and pressures in the reader's units, and figures as a person would say them."""

from dataclasses import dataclass

_KM_A_MILE, _M_A_FOOT, _MM_AN_INCH, _M_A_PSI = 1.609344, 0.3048, 25.4, 0.70307


def figure(value: float | None) -> str:
    """`1,240`, `86`, `4.2`, `0.35`."""
    if value is None:
        return "-"
    size = abs(value)
    return f"{value:z,.{0 if size >= 20 or size < 0.005 else 1 if size >= 1 else 2}f}"


def rounded(money: float | None) -> str:
    """To three figures, for a table."""
    if money is None:
        return "-"
    return f"{float(f'{money:.3g}'):z,.{0 if abs(money) >= 10 or not money else 2}f}"


def percent(share: float) -> str:
    """Of a fraction that the user gave."""
    return f"{share * 100:.4g} %"


@dataclass(frozen=True)
class Measures:
    us: bool

    @property
    def long_unit(self) -> str:
        return "miles" if self.us else "km"

    @property
    def short_unit(self) -> str:
        return "ft" if self.us else "m"

    def long(self, km: float) -> float:
        return km / _KM_A_MILE if self.us else km

    def short(self, m: float) -> float:
        return m / _M_A_FOOT if self.us else m

    def length(self, km: float) -> str:
        return f"{figure(self.long(km))} {self.long_unit}"

    def size(self, mm: float) -> str:
        """Nominal sizes pair 150 mm with 6 inches, and 600 with 24."""
        if not self.us:
            return f"{mm:.4g} mm"
        return f"{mm / 25 if mm % 25 == 0 and mm <= 1500 else round(mm / _MM_AN_INCH, 1):g} in"

    def pressure(self, m: float) -> str:
        return f"{m / _M_A_PSI:z.1f} psi" if self.us else f"{m:z.1f} m"
