"""What each run of a folder is called, and whether it belongs to the current study.

A name may have stood for several codes, or for several sets of numbers. The *current* one is the
one that a sweep asked for last: the first in the folder's design. The others are *earlier*.
"""

import re

import polars as pl

from dabo_dist.analysis.filters import Filters
from dabo_dist.analysis.labels import (
    PLAIN,
    VARIANT,
    algorithm_labels,
    all_parameters,
    shop_kinds,
    variants,
)
from dabo_dist.results import (
    existing_folder,
    locked,
    read_design,
    read_retired,
    read_runs,
    read_shops,
)
from dabo_dist.results.layout import Folder
from dabo_dist.results.retired import write_retired

RETIRED = "retired"
EARLIER_CODE = "earlier code"
EARLIER_DATA = "earlier data"

_NAMING = ["run_id", "instance", "instance_digest", "suite", "flow", "objective", "budget"]
_NAMING += [*VARIANT, "default_params"]
_REVISION = r" \(revision \d+\)$"


def read_history(folder: Folder) -> pl.DataFrame:
    """A row for each run, stored or planned.

    `algorithm` and `instance` are labels that tell everything apart. `algorithm_name` and
    `instance_name` are what the user called them, and `family` is the name of a whole grid.
    `set_aside` is null for a run of the current study, and else says why it is not.
    """
    stored = read_runs(folder, [*_NAMING, "finished_at"]).sort("finished_at", descending=True)
    rows = pl.concat([read_design(folder).select(_NAMING), stored.select(_NAMING)])
    rows = rows.unique("run_id", keep="first", maintain_order=True)
    reason = (
        pl.when(pl.col("run_id").is_in(list(read_retired(folder))))
        .then(pl.lit(RETIRED))
        .when("earlier_code")
        .then(pl.lit(EARLIER_CODE))
        .when("earlier_data")
        .then(pl.lit(EARLIER_DATA))
    )
    return (
        rows.drop("instance", "suite")
        .join(_instances(rows, read_shops(folder)), on="instance_digest", maintain_order="left")
        .join(_algorithms(rows), on=VARIANT, nulls_equal=True, maintain_order="left")
        .select(
            *("run_id", "objective", "budget", "default_params"),
            *("instance", "instance_name", "suite", "shop", "algorithm_name", "family"),
            algorithm="label",
            current=~(pl.col("earlier_code") | pl.col("earlier_data")),
            set_aside=reason,
        )
    )


def retire(folder: Folder, filters: Filters, *, undo: bool = False) -> int:
    """Retires the runs that match, stored or only planned. Returns how many that changed."""
    path = existing_folder(folder)
    with locked(path):
        history, before = read_history(path), read_retired(path)
        chosen = set(history.filter(filters.matches(history))["run_id"])
        after = before - chosen if undo else before | chosen
        write_retired(path, after)
    return len(before ^ after)


def _algorithms(newest_first: pl.DataFrame) -> pl.DataFrame:
    """Other parameters of the same code are variants to compare, and never earlier."""
    name, code = pl.col("algorithm_name"), pl.col("algorithm_digest").fill_null("")
    distinct = newest_first.select(VARIANT).unique(maintain_order=True)
    distinct = distinct.join(
        variants(newest_first), on=VARIANT, nulls_equal=True, maintain_order="left"
    ).with_columns(algorithm_name=pl.col("algorithm").str.replace(_REVISION, ""))
    families = [
        _family(*row) for row in distinct["algorithm_name", "params", "default_params"].rows()
    ]
    revision = code.str.extract(r"-(\d+)$")
    version = pl.coalesce("revision " + revision, "code " + code.str.head(8))
    marked = (
        distinct.with_columns(family=pl.Series(families, dtype=pl.String))
        .with_columns(earlier_code=code != code.first().over("family"))
        .with_columns(
            label=pl.when("earlier_code")
            .then(pl.format("{} (earlier {})", name, version))
            .otherwise("algorithm")
        )
    )
    return algorithm_labels(marked).drop("default_params")


def _family(name: str, params: str | None, default_params: str | None) -> str:
    """`ig tau=0.2` is a point of the grid `ig`, if `tau` is one of its parameters."""
    for key in all_parameters(params, default_params):
        name = re.sub(rf" {re.escape(key)}=\S*", "", name)
    return name


def _instances(newest_first: pl.DataFrame, shops: pl.DataFrame) -> pl.DataFrame:
    """The same name in another kind of shop, or with other machines, is another instance."""
    name, shop, digest = pl.col("instance"), pl.col("shop"), pl.col("instance_digest")

    def noted(where: pl.Expr, note: pl.Expr) -> pl.Expr:
        return pl.when(where).then(pl.format("{} ({})", name, note)).otherwise(name)

    return (
        newest_first.select("instance_digest", "instance", "suite", "flow")
        .unique("instance_digest", keep="first", maintain_order=True)
        .join(shops.drop("flow"), on="instance_digest", how="left", maintain_order="left")
        .with_columns(shop=shop_kinds(), instance_name=name)
        .with_columns(earlier_data=digest != digest.first().over(name, shop, "parallel"))
        .with_columns(instance=noted((shop.n_unique().over(name) > 1) & (shop != PLAIN), shop))
        .with_columns(instance=noted(pl.col("earlier_data"), "earlier data " + digest.str.head(8)))
        .with_columns(instance=noted(name.is_duplicated(), digest.str.head(8)))
        .select("instance_digest", "instance", "instance_name", "suite", "shop", "earlier_data")
    )
