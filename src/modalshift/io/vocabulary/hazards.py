"""Words by which a column or a file that is not read shows that it could change the answer."""

from modalshift.io.vocabulary.units import word_set
from modalshift.model.times import DAYS

#: These add nothing to a header such as ``is_active`` or ``Forecast year``.
IDLE_WORDS = word_set(
    "is|flag|id|name|link|edge|arc|route|lane|order|shipment|terminal|"
    "forecast|planning|fiscal|demand|calendar|time"
)
#: The headers of yes and no, where a no takes a row out of use. Then those where a yes does.
IN_USE = word_set(
    "active|enabled|open|available|availability|existing|exists|built|operational|operating|"
    "in service|in use|use|used|include|included|valid|allowed|status|bidirectional|two way"
)
OUT_OF_USE = word_set(
    "inactive|disabled|closed|blocked|suspended|planned|proposed|candidate|new|unbuilt|"
    "exclude|excluded|cancelled|canceled|deleted"
)
#: What a cell may say of its row, under any header.
OUT_OF_USE_STATES = OUT_OF_USE - {"new"} | {"under construction", "not built", "out of service"}
WEEKDAYS = frozenset(
    [*DAYS, *(day[:3] for day in DAYS), "weekday", "weekend", "day", "day of week"]
)
#: The headers under which rows that differ are alternatives, and do not hold together.
CASES = word_set("scenario|variant|alternative|year|yr|fy|period|season|情景|年|年份")
#: These are so only where the shipments have no times of their own.
PERIODS = word_set("quarter|month|week")
#: And these in any table but the shipments.
CONDITIONS_OF_LINKS = word_set(
    "commodity|product|cargo|direction|opening year|available from|valid from|valid to|valid until"
)
#: Words in the header of a cost that comes on top of the rate.
CHARGES = word_set("fixed|setup|toll|tolls|surcharge|fee|fees|charge|charges|opex|investment|capex")
#: Words in the name of a file or sheet that is no further table.
COPIES = word_set("old|older|previous|backup|bak|copy|archive|example|template|sample")
