import pytest

from mrcap.publish.formulas import with_fences


@pytest.mark.parametrize(
    ("tex", "fenced"),
    [
        (r"\sum_j (a_j - V[b])^2", r"\sum_j \left(a_j - V\left[b\right]\right)^2"),
        (r"\frac{(a}{b)} (c)", r"\frac{(a}{b)} \left(c\right)"),
        (r"\left( (a) \right)", r"\left( \left(a\right) \right)"),
        (r"\sqrt[3]{a} \text{ (b) } \big( c \big)", None),
        (r"\begin{aligned} (a \\[2pt] & b) \end{aligned}", None),
    ],
)
def test_brackets_are_paired_only_where_tex_allows(tex, fenced):
    assert with_fences(tex) == (fenced or tex)
