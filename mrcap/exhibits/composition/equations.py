"""The equations of each way of estimating composition."""

from mrcap.document.symbols import at
from mrcap.document.text import cite, italic
from mrcap.registry.method import Line

EQUATIONS: dict[str, list[Line]] = {
    "sample": [
        f"If {at('n', 'k')} of {italic('n')} fish sampled are in class {italic('k')}, its proportion and"
        f" variance ({cite('cochran1977')}) are",
        (
            r"\hat{p}_k = \frac{n_k}{n}, \qquad \hat{V}[\hat{p}_k] = \frac{\hat{p}_k (1 - \hat{p}_k)}{n - 1}",
            "A sample proportion and its variance",
        ),
    ],
    "key": [
        "Where the subsample is not representative in length, proportions within length groups"
        f" {italic('l')} are weighted by each group’s share {at('w', 'l')} of the {italic('n')} fish"
        f" measured ({cite('cochran1977')}):",
        (
            r"\hat{p}_k = \sum_l w_l \hat{p}_{lk}, \qquad \hat{V}[\hat{p}_k] = \sum_l \left( w_l^2"
            r" \hat{V}[\hat{p}_{lk}] + \frac{w_l (\hat{p}_{lk} - \hat{p}_k)^2}{n - 1} \right)",
            "A proportion from two-phase sampling, and its variance",
        ),
    ],
    "adjusted": [
        f"To adjust for selectivity, the {at('n', 'ik')} fish of class {italic('k')} in stratum"
        f" {italic('i')} are divided by the stratum’s recapture rate {at('ρ', 'i')}"
        f" ({cite('clark1991')}). The variance is that of bootstrap replicates of",
        (
            r"\hat{p}_k = \frac{\sum_i n_{ik} / \hat{\rho}_i}{\sum_k \sum_i n_{ik} / \hat{\rho}_i}",
            "A proportion adjusted by capture probability",
        ),
    ],
    "by area": [
        f"If {at('n', 'jk')} fish of class {italic('k')} were caught in area {italic('j')}, where Darroch’s"
        f" estimate of capture probability was {at('q', 'j')}, the proportion is as follows. Its variance,"
        " by the delta method, includes the error of those probabilities.",
        (
            r"\hat{p}_k = \frac{\sum_j n_{jk} / \hat{q}_j}{\sum_k \sum_j n_{jk} / \hat{q}_j}",
            "A proportion weighted by the capture probability of each area",
        ),
    ],
    "expansion": [
        f"In an expanded reach, each of the {italic('r')} sample areas is weighted by its abundance"
        f" ({cite('clark1991')}):",
        (
            r"\hat{p}_k = \frac{1}{r} \sum_j \frac{\hat{N}_j \hat{p}_{jk}}{\bar{N}}",
            "The mean of the areas' weighted proportions",
        ),
        f"Its variance is that of a ratio in two-stage sampling ({cite('cochran1977')}), unless the"
        " table’s notes say otherwise.",
    ],
    "goodman": [
        f"Abundance in a class has the variance of a product ({cite('goodman1960')}):",
        (r"\hat{N}_k = \hat{p}_k \hat{N}", "Abundance in class k is its proportion times N"),
        (
            r"\hat{V}[\hat{N}_k] = \hat{V}[\hat{p}_k] \hat{N}^2 + \hat{V}[\hat{N}] \hat{p}_k^2 -"
            r" \hat{V}[\hat{p}_k] \hat{V}[\hat{N}]",
            "Goodman's variance of a product",
        ),
    ],
    "run": [
        f"Over time strata {italic('t')}, abundances in a class add. With {at('c', 'st')} the covariance"
        f" of the abundances of strata {italic('s')} and {italic('t')}, the proportion and its variance are",
        (
            r"\hat{p}_k = \sum_t \frac{\hat{N}_t}{\hat{N}} \hat{p}_{tk}",
            "The strata's proportions weighted by abundance",
        ),
        (
            r"\hat{V}[\hat{p}_k] \approx \frac{1}{\hat{N}^2} \left( \sum_t (\hat{N}_t^2 - c_{tt})"
            r" \hat{V}[\hat{p}_{tk}] + \sum_s \sum_t (\hat{p}_{sk} - \hat{p}_k)(\hat{p}_{tk} - \hat{p}_k)"
            r" c_{st} \right)",
            "The variance of a proportion over time strata",
        ),
    ],
    "weir": [
        "The variance of a proportion in a stratum counted without error takes the finite population"
        " correction."
    ],
    "mean length": [
        "Mean length in a class weights the mean of each stratum by the abundance of the class in it:",
        (
            r"\bar{x}_k = \sum_t \frac{\hat{N}_{tk}}{\hat{N}_k} \bar{x}_{tk}",
            "The strata's mean lengths weighted by abundance",
        ),
        "Its variance, by the delta method, includes the error of the means and that of the weights.",
    ],
    "stratified": [
        f"Over strata {italic('i')}, abundances in a class and their variances add. The proportion, with"
        f" its variance by the delta method ({cite('seber1982')}), is",
        (
            r"\hat{p}_k = \sum_i \frac{\hat{N}_i}{\hat{N}} \hat{p}_{ik}",
            "The strata's proportions weighted by abundance",
        ),
        (
            r"\hat{V}[\hat{p}_k] \approx \frac{1}{\hat{N}^2} \sum_i \left( \hat{N}_i^2"
            r" \hat{V}[\hat{p}_{ik}] + (\hat{p}_{ik} - \hat{p}_k)^2 \hat{V}[\hat{N}_i] \right)",
            "The variance of a stratified proportion",
        ),
    ],
}
