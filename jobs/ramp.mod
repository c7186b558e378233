MODEL.01
A crust and a mantle with gradients, and a ramp in the Moho
ISOTROPIC
KGS
FLAT EARTH
2-D
VARIABLE VELOCITY
LINE08
LINE09
LINE10
CERVENY
The number of interfaces, and that of the corners of each
The x and depth of those corners
2 2 4
0 0   200 0
0 30   50 30   110 40   200 40
H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC)   QP   QS ETAP ETAS FREFP FREFS
 40.0     5.80     3.35       2.65  600  300    0    0     1     1
 40.0     6.70     3.85       2.95  600  300    0    0     1     1
  0.0     7.95     4.50       3.30 1000  500    0    0     1     1
  0.0     8.15     4.60       3.35 1000  500    0    0     1     1
