"""Small networks with services, whose plans can be priced on paper."""

from tests.files import read, write

#: Trucks of 20 t at 500 each, and one train of 30 t at 400 plus 2 a ton. A truck emits 100 kg.
TRUCKS_AND_TRAIN = {
    "links": "from,to,mode,cost_per_t,vehicle_t,vehicle_cost,vehicle_co2_kg,capacity_t"
    "|A,B,road,0,20,500,100,|A,B,rail,2,,400,30,30",
    "shipments": "id,origin,destination,tons|1,A,B,25|2,A,B,25",
}

#: From A to D, a ton pays 30 by road, or 5 + 2 + 6 + 2 + 5 with rail from B to C.
RAIL_BETWEEN = {
    "links": "from,to,mode,cost_per_t,time_h,co2_kg_per_t,investment"
    "|A,B,road,5,1,1,|B,C,road,20,4,8,|C,D,road,5,1,1,|B,C,rail,6,6,2,40",
    "transfers": "from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,2,1,0.5",
    "terminals": "city,investment,existing,capacity_t|B,60,,|C,,all,",
    "shipments": "id,origin,destination,tons|1,A,D,20|2,D,A,10",
}

#: 100 km by road or by rail. Rail carries only coal and ore.
BY_COMMODITY = {
    "links": "from,to,mode,distance_km|A,B,road,100|A,B,rail,100",
    "modes": "mode,commodity,cost_per_tkm,speed_kmh|road,,0.3,50|road,fruit,0.5,"
    "|rail,coal,0.1,20|rail,ore,0.4,20",
    "shipments": "id,origin,destination,tons,commodity|c,A,B,1,Coal|f,A,B,1,fruit|o,A,B,1,ore"
    "|x,A,B,1,",
}


def problem_of(folder, tables, changed=None, **reading):
    """The problem of some tables, of which some may be replaced."""
    return read(write(folder, **tables | (changed or {})), **reading)[0]
