"""What the report says of a weir count."""

from mrcap.designs.weir.design import Weir
from mrcap.exhibits.design_report import DesignReport
from mrcap.exhibits.style.numbers import count


class Report(DesignReport[Weir]):
    design = Weir
    technique = "weir count"
    approach = "counting the fish that passed a weir"
    assumptions = (
        "every fish that passed the weir was counted once",
        "within each time stratum, the fish sampled were like those that were not",
    )

    def schedule(self, estimate: Weir) -> str:
        return (
            "counted and sampled in"
            f" {count(len(estimate.settings.weir_counts), 'time stratum', 'time strata')}"
        )
