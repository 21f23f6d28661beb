"""The table of methods."""

from ipm.forms.bounded import to_bounded
from ipm.methods.homogeneous import homogeneous
from ipm.methods.mehrotra import mehrotra
from ipm.methods.state import Method

METHODS = {
    "mehrotra": Method(
        "Mehrotra's predictor-corrector with Gondzio's correctors", to_bounded, mehrotra, 1000, fallback="homogeneous"
    ),
    "homogeneous": Method(
        "The homogeneous self-dual embedding, which yields certificates", to_bounded, homogeneous, 1000
    ),
}
