<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/synthetic">
    <event publicID="smi:local/synthetic">
      <origin publicID="smi:local/synthetic/origin">
        <time>
          <value>2020-03-04T05:06:07.000000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
      </origin>
    </event>
  </eventParameters>
</q:quakeml>
