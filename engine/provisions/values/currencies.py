"""Currencies by their ISO 4217 codes."""

from dataclasses import dataclass

_PLACES = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF",
    3: "BHD IQD JOD KWD LYD OMR TND",
}
# The first symbol is the one shown. An extract may use any of them, or the code.
_SYMBOLS = {
    "AUD": "A$ AU$ $",
    "BBD": "Bds$ $",
    "BMD": "BD$ $",
    "BRL": "R$",
    "BSD": "B$ $",
    "CAD": "C$ CA$ $",
    "EUR": "€",
    "GBP": "£",
    "HKD": "HK$ $",
    "INR": "₹",
    "JMD": "J$ $",
    "JPY": "¥",
    "KYD": "CI$ $",
    "MXN": "MX$ $",
    "NZD": "NZ$ $",
    "SGD": "S$ $",
    "TTD": "TT$ $",
    "USD": "$ US$",
    "XCD": "EC$ $",
    "ZAR": "R",
}


@dataclass(frozen=True)
class Currency:
    code: str

    @property
    def places(self) -> int:
        return next((places for places, codes in _PLACES.items() if self.code in codes.split()), 2)

    @property
    def symbols(self) -> tuple[str, ...]:
        return (*_SYMBOLS.get(self.code, "").split(), self.code)

    @property
    def prefix(self) -> str:
        return self.symbols[0] if self.code in _SYMBOLS else f"{self.code} "
