<?xml version="1.0" encoding="UTF-8"?>
<corpus id="corpus">
<body>
<s id="s1">
  <graph root="s1_501">
    <terminals>
      <t id="s1_1" word="Wir" pos="PPER"/>
      <t id="s1_2" word="machen" pos="VVFIN"/>
      <t id="s1_3" word="die" pos="ART"/>
      <t id="s1_4" word="Tür" pos="NN"/>
      <t id="s1_5" word="auf" pos="PTKVZ"/>
      <t id="s1_6" word="." pos="$."/>
    </terminals>
    <nonterminals>
      <nt id="s1_500" cat="NP">
        <edge label="NK" idref="s1_3"/>
        <edge label="NK" idref="s1_4"/>
      </nt>
      <nt id="s1_501" cat="S">
        <edge label="SB" idref="s1_1"/>
        <edge label="HD" idref="s1_2"/>
        <edge label="OA" idref="s1_500"/>
        <edge label="SVP" idref="s1_5"/>
        <edge label="--" idref="s1_6"/>
      </nt>
    </nonterminals>
  </graph>
</s>
<s id="s2">
  <graph root="s2_503">
    <terminals>
      <t id="s2_1" word="Der" pos="ART"/>
      <t id="s2_2" word="Bär" pos="NN"/>
      <t id="s2_3" word="hat" pos="VAFIN"/>
      <t id="s2_4" word="5" pos="CARD"/>
      <t id="s2_5" word="€" pos="NN"/>
      <t id="s2_6" word="gezahlt" pos="VVPP"/>
      <t id="s2_7" word="." pos="$."/>
    </terminals>
    <nonterminals>
      <nt id="s2_500" cat="NP">
        <edge label="NK" idref="s2_4"/>
        <edge label="NK" idref="s2_5"/>
      </nt>
      <nt id="s2_501" cat="VP">
        <edge label="OA" idref="s2_500"/>
        <edge label="HD" idref="s2_6"/>
      </nt>
      <nt id="s2_502" cat="NP">
        <edge label="NK" idref="s2_1"/>
        <edge label="NK" idref="s2_2"/>
      </nt>
      <nt id="s2_503" cat="S">
        <edge label="SB" idref="s2_502"/>
        <edge label="HD" idref="s2_3"/>
        <edge label="OC" idref="s2_501"/>
        <edge label="--" idref="s2_7"/>
      </nt>
    </nonterminals>
  </graph>
</s>
<s id="s3">
  <graph root="s3_501">
    <terminals>
      <t id="s3_1" word="Wir" pos="PPER"/>
      <t id="s3_2" word="zahlen" pos="VVFIN"/>
      <t id="s3_3" word="im" pos="APPRART"/>
      <t id="s3_4" word="Café" pos="NN"/>
      <t id="s3_5" word="." pos="$."/>
    </terminals>
    <nonterminals>
      <nt id="s3_500" cat="PP">
        <edge label="AC" idref="s3_3"/>
        <edge label="NK" idref="s3_4"/>
      </nt>
      <nt id="s3_501" cat="S">
        <edge label="SB" idref="s3_1"/>
        <edge label="HD" idref="s3_2"/>
        <edge label="MO" idref="s3_500"/>
        <edge label="--" idref="s3_5"/>
      </nt>
    </nonterminals>
  </graph>
</s>
</body>
</corpus>
