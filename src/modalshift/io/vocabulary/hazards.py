"""Words by which a column or a file that is not read shows that it could change the answer."""

from modalshift.io.vocabulary.units import word_set
from modalshift.model.times import DAYS

#: These add nothing to a header such as ``is_active`` or ``Forecast year``.
IDLE_WORDS = word_set(
    "is|flag|id|name|link|edge|arc|route|lane|order|shipment|terminal|currently|y|per|n|yes|no|"
    "forecast|planning|fiscal|financial|reporting|demand|calendar|time|weight|quantity|of"
)
#: The headers of yes and no, where a no takes a row out of use. Then those where a yes does.
IN_USE = word_set(
    "active|enabled|open|available|availability|existing|exists|built|operational|operating|"
    "in service|in use|use|used|include|included|valid|allowed|启用|是否启用"
)
UNBUILT = word_set("planned|proposed|candidate|unbuilt|not built|under construction")
OUT_OF_USE = word_set("inactive|disabled|closed|blocked|suspended|out of service|exclude|excluded")
OUT_OF_USE |= word_set("cancelled|canceled|deleted")
#: The headers that say whether a row is built, and the cells that say that it is one direction.
BUILDING = UNBUILT | {"existing", "exists", "built", "new"}
ONE_WAY = word_set("one-way|one way|oneway|forward|backward")
#: Units that a column beside the figures may name, and that are not the model's.
OTHER_UNITS = word_set("kg|lb|lbs|kt|teu|feu|pallets|m|mi|miles|min")
WEEKDAYS = frozenset([*DAYS, *(day[:3] for day in DAYS), "weekday", "weekend", "day", "day week"])
#: The headers under which rows that differ are alternatives, and do not hold together.
CASES = word_set(
    "scenario|variant|alternative|year|yr|fy|period|season|unit|uom|currency|情景|年|年份"
)
#: These are so only where the shipments have no times of their own.
PERIODS = word_set("quarter|month|week")
#: And these in any table but the shipments.
CONDITIONS_OF_LINKS = word_set(
    "commodity|product|cargo|opening year|available from|valid from|valid to|valid until"
)
#: Words in the header of a cost that comes on top of the rate.
CHARGES = word_set("cost|costs|fixed|toll|tolls|surcharge|fee|fees|charge|charges|investment|capex")
#: Words in the header of a figure that a period or a scenario may be meant to change.
OF_A_CASE = CHARGES | word_set(
    "tax|price|co2|carbon|cap|allowance|demand|growth|budget|discount|interest|wacc|inflation|"
    "rate|speed|capacity|factor"
)
#: In the header of a factor or of a number of years, these say that its figures are something else.
OTHER_MEASURES = word_set("percent|pct|index|growth|change|month|months|quarter|quarters|decades")
#: Words in the name of a file or sheet that is no further table.
COPIES = word_set("old|older|previous|backup|bak|copy|archive|example|template|sample")
