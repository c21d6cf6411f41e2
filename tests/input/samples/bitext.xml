<?xml version="1.0" encoding="UTF-8"?>
<dataset id="sample">
<doc id="one">
<src lang="de"><p>
<seg id="1">Wir machen die Tür auf .</seg>
<seg id="2">Der Bär hat 5 € gezahlt .</seg>
<seg id="3">Wir zahlen im Café .</seg>
</p></src>
<ref lang="en" translator="A"><p>
<seg id="1">We open the door .</seg>
<seg id="2">The bear has paid 5 € .</seg>
<seg id="3">We pay in the café .</seg>
</p></ref>
</doc>
</dataset>
