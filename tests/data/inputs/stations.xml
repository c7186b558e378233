<?xml version="1.0" encoding="UTF-8"?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">
<Source>seisbatch</Source><Created>2020-01-01T00:00:00Z</Created>
<Network code="NZ"><Station code="ALFA">
<Latitude>-41.1</Latitude><Longitude>174.2</Longitude><Elevation>120.5</Elevation><Site><Name>Alfa</Name></Site>
<Channel code="HHZ" locationCode="">
<Latitude>-41.1</Latitude><Longitude>174.2</Longitude><Elevation>70.0</Elevation><Depth>50.5</Depth>
</Channel></Station></Network>
</FDSNStationXML>
