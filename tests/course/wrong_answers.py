"""Plausible wrong answers: the text that is replaced in our solution, what replaces it, and words of the hint."""

WRONG_ANSWERS = {
    "choose_greedily": [
        ("range(n_variables)", "range(2)", "exactly `n_variables`"),
        ("return chosen", "return sorted(chosen)", "not sorted"),
        ("for k in chosen]", "for k in chosen[-1:]]", "given ALL"),
    ],
    "squared_distances": [
        ("np.linalg.inv(gaussian.covariance)", "gaussian.covariance", "INVERSE"),
        ("np.linalg.inv(gaussian.covariance)", "np.diag(1 / np.diag(gaussian.covariance))", "only its diagonal"),
        ("return np.array(", "return np.sqrt(", "SQUARED"),
    ],
    "evv_covariances": [
        ("volume = sum(", "volume = d * sum(", "d times too large"),
        ("** (1 / d) for W", "** (1 / 2) for W", "but not λ"),
        ("[volume * without_volume(W) for W", "[W / sum(counts) for W", "share one λ"),
        ("volume * without_volume(W)", "volume * W", "the determinant 1"),
    ],
    "mcd": [
        ("X[kept].mean(axis=0), np.cov(X[kept].T", "X[start].mean(axis=0), np.cov(X[start].T", "Fit again"),
        ("range(n_steps)", "range(n_steps + 1)", "one step too many"),
        ("keep_most_plausible(log_density,", "keep_most_plausible(-log_density,", "LOWEST"),
    ],
    "model_probabilities": [
        ("max(tbics)) / 2)", "max(tbics)))", "halve it"),
        (" - max(tbics))", ")", "Subtract the LARGEST"),
        ("return evidences / evidences.sum()", "return evidences", "add up to 1"),
    ],
    "difference_by_regression": [
        (" - (len(labels) - 1) * np.log(len(y))", "", "penalty is missing"),
        ("(len(labels) - 1) *", "len(labels) *", "and not G"),
        ("return -len(y)", "return len(y)", "wrong sign"),
    ],
    "swap_step": [
        ("max(gains, key=gains.get)", "max(gains, key=lambda swap: gains[swap] > 0)", "BEST"),
        ("gains[leaving, entering] <= 0", "False", "only if the gain is positive"),
        ("return sorted(", "return list(", "sorted"),
    ],
    "wilks_lambda": [
        ("return np.linalg.det(within) /", "return np.linalg.det(scatter(X)) ** 2 / np.linalg.det(within) /", "upside"),
        ("np.linalg.det(within)", "sum(np.linalg.det(scatter(X[y == g])) for g in set(y))", "BEFORE the determinant"),
        ("np.linalg.det", "np.trace", "not the traces"),
    ],
    "kept_distances": [
        ("scatter(X) / len(X)", "np.cov(X.T)", "N − 1"),
        ("scatter(X) / len(X)", "scatter(X)", "divided by the number of rows"),
        ("in X - X.mean(axis=0)", "in X", "Subtract the mean"),
        ("np.linalg.pinv(scatter(X) / len(X), rtol=1e-10)", "np.linalg.inv(scatter(X) / len(X))", "pseudo-inverse"),
    ],
    "band_distance": [
        (" + len(lonely_in_b)", "", "BOTH"),
        ("> tolerance", ">= tolerance", "exactly `tolerance`"),
        ("abs(i - j)", "(i - j)", "ABSOLUTE"),
    ],
    "find_spikes": [
        ("np.median(sizes)", "abs(np.median(residuals[row]))", "absolute values first"),
        ("np.median(sizes)", "np.median(np.abs(residuals))", "median of its own"),
        ("np.median(sizes)", "np.mean(sizes)", "MEDIAN"),
        ("[row] = int(sizes.argmax())", "[row + 1] = int(sizes.argmax()) + 1", "from 0"),
    ],
    "blended_covariance": [
        ("y == label", "y == 1", "argument `label`"),
        ("sum(scatter(X[y == each]) for each in np.unique(y))", "scatter(X)", "Σ is the sum"),
        ("(np.sum(y == label) + borrowed)", "(len(X) + borrowed)", "and not by N"),
    ],
    "most_variables": [
        ("np.floor", "np.ceil", "not up"),
        ("np.floor", "round", "nearest"),
        ("np.log(1 - gamma) / np.log(1 - epsilon)", "gamma / epsilon", "twice"),
        ("np.log(1 - gamma)", "np.log(gamma)", "and not γ"),
    ],
    "benjamini_hochberg": [
        (
            "return p_values <= ordered[is_below].max(initial=-1)",
            "return is_below[p_values.argsort().argsort()]",
            "ALL",
        ),
        ("return p_values <=", "return ordered <=", "order that was given"),
        ("q * np.arange(1, len(ordered) + 1) /", "q /", "grows with the rank"),
        ("return p_values <=", "return p_values <", "one short"),
        ("return p_values <=", "return ordered[p_values.argsort()] <=", "should give"),
        ("ordered <= q *", "ordered >= q *", "reversed"),
        ("ordered <= q *", "ordered <= 0.1 *", "argument `q`"),
        ("ordered <= q *", "ordered < q *", "equals its limit"),
        (".max(initial=-1)", "[-1]", "take none"),
    ],
    "doubtful_rows": [
        (" & (fitted.predict(X) != y)", "", "Not every trimmed row"),
        ("gamma=0.2", "gamma=0.02", "trims too little"),
        ("fitted.trimmed_ & (fitted.predict(X) != y)", "TBICSelector(0).fit(X, y).predict(X) != y", "trims too little"),
        ("fitted.trimmed_ &", "~fitted.trimmed_ &", "left OUT"),
    ],
    "held_out_accuracy": [
        ("y_true[~is_training]", "y[~is_training]", "must play no part"),
        ("y[is_training]", "y_true[is_training]", "Train with the labels `y`"),
        ("TBICSelector(gamma)", "TBICSelector()", "At `gamma` 0"),
    ],
    "checks_needed": [
        ("np.sort(chances)[::-1]", "np.sort(chances)", "MOST doubtful"),
        ("share * expected_finds[-1]", "share", "TOTAL"),
        (")) + 1", "))", "one more"),
        (">= share", "> share", "EQUALS"),
    ],
    "plateau_end": [
        ("break", "continue", "comes back"),
        ("break", "return gamma", "AFTER the change"),
    ],
    "choose_level": [
        ('table["n_implausible"].max()', 'table["n_implausible"]', "LARGEST count"),
        (' & (table["gamma"] >= plateau_end(table))', "", "on the plateau"),
    ],
    "classify": [
        ("gamma=0.25", "gamma=0", "γ above the share"),
        ("gamma=0.25", "gamma=0.25, max_features=3", "list grow long"),
    ],
    "find_wrong_labels": [
        ("gamma=0.25", "gamma=0", "trims too little"),
        (').fit(X, y).audit(X, y)["suspect_label"]', ", max_features=1).fit(X, y).predict(X) != y  #", "good"),
    ],
    "find_faults": [
        ('audit(X_test)["outlier"].to_numpy()', "score_samples(X_test).argsort().argsort() < 4", "cannot show a spike"),
        ('["outlier"].to_numpy()', '.eval("outlier or not conforms")', "by chance"),
    ],
}
