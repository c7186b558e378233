<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
<eventParameters publicID="smi:local/all">
<event publicID="smi:local/71">
<origin publicID="smi:local/origin0"><time><value>2019-03-04T05:06:07.800000Z</value></time><latitude><value>-41.25</value></latitude><longitude><value>174.5</value></longitude><depth><value>12500.0</value></depth></origin>
<pick publicID="smi:local/pick0"><time><value>2019-03-04T05:06:10.300000Z</value></time><waveformID networkCode="NZ" stationCode="ALFA"/><phaseHint>P</phaseHint></pick>
<pick publicID="smi:local/pick1"><time><value>2019-03-04T05:06:12.050000Z</value></time><waveformID networkCode="NZ" stationCode="ALFA"/><phaseHint>S</phaseHint></pick>
<pick publicID="smi:local/pick2"><time><value>2019-03-04T05:06:11.550000Z</value></time><waveformID networkCode="NZ" stationCode="BRAV"/><phaseHint>P</phaseHint></pick>
</event>
<event publicID="smi:local/72">
<origin publicID="smi:local/origin1"><time><value>2019-12-31T23:59:58.500000Z</value></time><latitude><value>-41.5</value></latitude><longitude><value>174.25</value></longitude><depth><value>7000.0</value></depth></origin>
<pick publicID="smi:local/pick3"><time><value>2019-12-31T23:59:59.750000Z</value></time><waveformID networkCode="NZ" stationCode="BRAV"/><phaseHint>P</phaseHint></pick>
<pick publicID="smi:local/pick4"><time><value>2020-01-01T00:00:05.000000Z</value></time><waveformID networkCode="NZ" stationCode="CHAR"/><phaseHint>S</phaseHint></pick>
</event>
</eventParameters></q:quakeml>
