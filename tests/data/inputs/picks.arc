201903040506 78041S1500174E3000 1250
ALFA NZ  HHZ IPU0201903040506 1030        1205ES 0
BRAV NZ  HHZ IPD0201903040506 1155           0   0
$ a shadow card
                                                                      71
201912312359585041S3000174E1500  700
BRAV NZ  HHZ IPU0201912312359 5975           0   0
CHAR NZ  HHE    4201912312359    0        6500ES 0
                                                                      72
