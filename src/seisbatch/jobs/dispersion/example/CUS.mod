MODEL.01
Central United States (CUS) model of R. B. Herrmann, with 1/Q
ISOTROPIC
KGS
FLAT EARTH
1-D
CONSTANT VELOCITY
LINE08
LINE09
LINE10
LINE11
 H(KM)  VP(KM/S)  VS(KM/S)  RHO(GM/CC)       QP       QS  ETAP  ETAS  FREFP  FREFS
   1.0      5.00      2.89       2.500  0.00172  0.00387     0     0      1      1
   9.0      6.10      3.52       2.730  0.00160  0.00363     0     0      1      1
  10.0      6.40      3.70       2.820  0.00149  0.00336     0     0      1      1
  20.0      6.70      3.87       2.902  0        0           0     0      1      1
   0.0      8.15      4.70       3.364  0.00194  0.00431     0     0      1      1
