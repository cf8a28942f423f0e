"""--off-by."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.outlook import Uncertainty
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.scaling import check_products, products_of
from solvers import InputError


@dataclass(frozen=True)
class UncertaintyOptions:
    """`off_by` has a percentage for all, or texts such as ``Shaft=50``, or several of these."""

    off_by: float | str | Sequence[float | str] | None = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.off_by is None:
            return project
        entries = [self.off_by] if isinstance(self.off_by, str | int | float) else self.off_by
        try:
            given = dict(map(_named, map(str, entries)))
            # If only products are named, the others are as certain as they were.
            old = project.uncertainty or Uncertainty(percent=0.0)
            percent = given.pop("", old.percent)
            check_products(given, products_of(project.named_demands))
            both = {name_key(entry[0]): entry for entry in (*old.products, *given.items())}
            new = replace(old, percent=percent, products=tuple(both.values()))
        except InputError as error:
            raise InputError(f"--off-by: {error}") from None
        return replace(project, uncertainty=new) if entries else project


def _named(text: str) -> tuple[str, float]:
    product, _, percent = text.rpartition("=")
    try:
        return product.strip(), float(percent.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"'{text}' is neither a percentage nor PRODUCT=PERCENT") from None
