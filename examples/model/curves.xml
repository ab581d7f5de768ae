<?xml version="1.0" encoding="UTF-8"?>
<curves>
  <!-- A curve for each column, which ends where its heading ends. -->
  <curvetable pattern="%h.natural">
    Age     SB     PJ     PO     BF
      0      0      0      0      0
     40     25     70     95     45
     80    120    185    230    110
    120    170    205    190
    200    150    140
  </curvetable>

  <!-- A curve for each key in column 0. -->
  <curvetable split="," pattern="%0c.planted" agecolumn="1" forcezero="0">
    Species, Age, Volume
    SB, 40, 60
    SB, 100, 210
    PJ, 40, 120
    PJ, 100, 260
  </curvetable>

  <!-- A curve for each row, with the ages in the headings. -->
  <curvetable split="\s+" pattern="habitat.%0c" agepattern="a(\d+)">
    Quality a0 a40 a100
    good    0  0.3 1
    poor    0  0   0.2
  </curvetable>
</curves>
