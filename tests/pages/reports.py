"""Networks for the tests of the page and of the workbook."""

from tests.analysis.cases import HUB

#: HUB as a user might have it: in euros and containers, with dates, customers and coordinates.
DATED = {
    "links": "from,to,mode,distance_km,Cost (EUR/TEU),time_h,CO2 (kg/TEU),Days,Departure"
    "|A,B,road,100,20,2,10,,|B,C,rail,350,14,5,7,Mon Thu,08:00|A,C,road,400,80,8,40,,",
    "transfers": "from_mode,to_mode,Cost (EUR/TEU),time_h,CO2 (kg/TEU)|road,rail,6,2,3",
    "terminals": HUB["terminals"],
    "shipments": "id,Customer,Commodity,origin,destination,TEU,Ready"
    "|far,Mill,Flour,A,C,20,2027-03-01 01:00|near,Dairy,Milk,A,B,10,2027-03-02 00:00",
    "cities": "city,latitude,longitude|A,51.9,4.5|B,51.4,6.8|C,47.6,7.6",
}
