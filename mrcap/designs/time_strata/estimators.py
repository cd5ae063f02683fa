"""The estimator of a trap's efficiency. Darroch's and the pooled ones are registered with two events."""

from mrcap.document.symbols import at
from mrcap.document.text import cite, italic
from mrcap.registry.method import Method

EFFICIENCY = Method(
    "efficiency",
    "the trap-efficiency estimator",
    ("time strata",),
    label="Trap efficiency",
    compared=False,
    interval="bootstrap",
    sentence=f"The trap-efficiency estimator ({cite('carlson1998')}) divides the unmarked catch of each"
    " stratum by the share of its marked fish that the trap caught, and adds the strata.",
    equations=[
        f"In stratum {italic('h')}, let {at('M', 'h')} marked fish be released above the trap, which"
        f" catches {at('m', 'h')} of them and {at('u', 'h')} unmarked fish. The number of unmarked"
        f" migrants and its variance ({cite('carlson1998')}) are",
        (r"\hat{U}_h = \frac{u_h (M_h + 1)}{m_h + 1}", "U equals u times M plus 1, over m plus 1"),
        (
            r"\hat{V}[\hat{U}_h] = \frac{(M_h + 1)(u_h + m_h + 1)(M_h - m_h) u_h}{(m_h + 1)^2 (m_h + 2)}",
            "The variance of U",
        ),
        "The strata are independent, so they and their variances add. Each bootstrap replicate draws"
        f" {at('m', 'h')} from the marked fish and {at('u', 'h')} from the estimated migrants, both"
        " binomially at the observed efficiency.",
    ],
    sources=[
        "Carlson, S. R., L. G. Coggins Jr., and C. O. Swanton. 1998. A simple stratified design for "
        "mark-recapture estimation of salmon smolt abundance. Alaska Fishery Research Bulletin 5:88–102."
    ],
)
