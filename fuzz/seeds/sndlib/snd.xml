<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes coordinatesType="geographical">
<node id="Zürich"><coordinates><x>8.5</x><y>47.4</y></coordinates></node>
<node id="Lyon"><coordinates><x>4.8</x><y>45.7</y></coordinates></node></nodes>
<links><link id="L"><source>Zürich</source><target>Lyon</target></link></links></networkStructure></network>
