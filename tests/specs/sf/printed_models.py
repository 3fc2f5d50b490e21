"""The eight mode choice models, typed from the Mode Choice report.

A row has a variable, the modes that it applies to, its coefficient in the appendix, and that in the
table of estimates. A dash stands where nothing is printed.
"""

TOURS = {
    # Appendix A and Table 7. Drive-transit needs an auto, which leaves out the table's 0.8286.
    "work": """
        in_vehicle      all            -0.0134  -0.0134
        first_wait      all            -0.0144  -0.0144
        second_wait     all            -0.0411  -0.0411
        drive_time      all            -0.0269  -0.0269
        walk_time       all            -0.0377  -0.0377
        walk_mode_time  all            -0.0377  -0.0377
        bike_time       all            -0.0536  -0.0536
        cost_0_30k      all            -0.0021  -0.0021
        cost_30_60k     all            -0.0014  -0.0014
        cost_60k        all            -0.0012  -0.0012
        parking_index   driver         -0.1340  -
        stops           walk           -0.9387  -0.9387
        stops           bike           -0.4748  -0.4748
        stops           passenger      -0.2109  -0.2109
        stops           walk_transit   -0.4576  -0.4576
        stops           drive_transit  -0.8646  -0.8646
        network         walk           -1.0697  -1.0697
        vitality        walk           -0.4945  -0.4945
        topology        walk           -0.9686  -0.9686
        network         walk_transit   -0.6019  -0.6019
        vitality        walk_transit   -0.0675  -0.0675
        topology        walk_transit   -0.6219  -0.6219
        size=1          passenger      -0.7346  -0.0551
        autos=0         walk           -0.0574   4.0410
        autos<workers   walk           -0.9399   0.6369
        autos>=workers  walk           -0.0278   0.7885
        autos=0         bike           -4.5757  -0.5512
        autos<workers   bike           -3.7281  -2.4530
        autos>=workers  bike           -4.0583  -3.5788
        autos<workers   driver         -1.9586  -
        autos>=workers  driver         -1.4759  -
        autos=0         passenger      -4.7469  -
        autos<workers   passenger      -3.3009  -1.5865
        autos>=workers  passenger      -3.3686  -2.4635
        autos=0         walk_transit   -1.0929   3.4869
        autos<workers   walk_transit   -0.0375   1.0983
        autos>=workers  walk_transit   -0.5384   0.1727
        autos=0         drive_transit   0.0000   0.8286
        autos<workers   drive_transit  -0.7235  -0.4476
        autos>=workers  drive_transit  -1.9293  -2.2822
    """,
    # Appendix B and Table 8. The text joins households with no auto to those with too few.
    "school": """
        in_vehicle      all            -0.0224  -0.0224
        first_wait      all            -0.0757  -0.0757
        second_wait     all            -0.0336  -0.0336
        cost            all            -0.0065  -0.0065
        walk_time       all            -0.0622  -0.0622
        walk_mode_time  all            -0.0622  -0.0622
        bike_time       all            -0.0344  -0.0344
        parking_index   driver         -0.2240  -
        stops           driver          0.2845   0.2845
        stops           passenger       0.2845   0.2845
        stops           walk           -0.8328  -0.8328
        topology        bike           -2.0253  -2.0253
        age=16..19      driver         -1.3813  -1.3813
        age<=10         walk_transit   -1.5548  -1.5548
        size<=2         passenger      -0.6359  -0.6359
        autos<workers   driver         -1.5726  -0.8279
        autos>=workers  driver         -1.6064  -0.8980
        autos=0         bike           -6.5929  -4.1638
        autos<workers   bike           -6.5929  -4.1638
        autos>=workers  bike           -7.4809  -5.0941
        autos=0         passenger      -4.6702  -3.7190
        autos<workers   passenger      -4.6702  -3.7190
        autos>=workers  passenger      -7.8016  -4.0416
        autos=0         walk_transit    0.3388   0.8233
        autos<workers   walk_transit    0.3388   0.8233
        autos>=workers  walk_transit   -0.6041  -0.1347
    """,
    # Appendix C and Table 9
    "other": """
        in_vehicle      all            -0.0175  -0.0175
        first_wait      all            -0.0438  -0.0438
        second_wait     all            -0.0372  -0.0372
        walk_time       all            -0.0334  -0.0334
        walk_mode_time  all            -0.0334  -0.0334
        bike_time       all            -0.0422  -0.0422
        cost_0_30k      all            -0.0033  -0.0033
        cost_30_60k     all            -0.0023  -0.0023
        cost_60k        all            -0.0016  -0.0016
        parking_index   driver         -0.1750  -
        stops           walk           -1.0067  -1.0067
        stops           bike           -0.3236  -0.3236
        stops           passenger      -0.1662  -
        stops           walk_transit   -0.3727  -0.3727
        vitality        walk           -0.7269  -0.7269
        topology        walk           -0.2693  -0.2693
        vitality        bike           -0.9118  -0.9118
        topology        bike           -0.7659  -0.7659
        network         walk_transit   -0.0520  -0.1040
        vitality        walk_transit   -0.1720  -0.3440
        topology        walk_transit   -0.0384  -0.0767
        age<16          passenger       1.3660   1.3660
        size=1          passenger       0.0000  -0.4527
        autos<workers   driver         -2.3572  -
        autos>=workers  driver         -1.5497  -
        autos=0         walk           -0.1221   4.0552
        autos<workers   walk           -0.1380   2.2526
        autos>=workers  walk           -0.2707   1.7333
        autos=0         bike           -3.7509  -
        autos<workers   bike           -3.8102  -1.6076
        autos>=workers  bike           -4.9340  -2.8844
        autos=0         passenger      -2.3432   0.0356
        autos<workers   passenger      -3.1020  -1.4543
        autos>=workers  passenger      -2.0835  -1.8731
        autos=0         walk_transit   -0.8484   3.4311
        autos<workers   walk_transit   -2.6292   1.4904
        autos>=workers  walk_transit   -2.7253   0.5827
    """,
    # Appendix D and Table 10. The table has no rows for no auto, and is read like Table 8.
    "subtour": """
        in_vehicle      all            -0.0188  -0.0188
        first_wait      all            -0.0281  -0.0281
        second_wait     all            -0.0252  -0.0252
        cost            all            -0.0071  -0.0071
        bike_time       all            -0.1554  -0.1554
        short_walk      walk           -0.0276  -0.0276
        short_walk      walk_transit   -0.0276  -0.0276
        long_walk       walk           -0.0967  -0.0967
        long_walk       walk_transit   -0.0967  -0.0967
        stops           walk           -1.0067  -1.7794
        stops           bike           -0.3236  -0.4858
        stops           passenger      -0.1662  -0.7252
        stops           walk_transit   -0.3727  -1.1810
        vitality        walk           -0.7269  -0.5523
        topology        walk           -0.2693  -
        topology        bike           -0.7659  -1.0504
        vitality        bike           -0.9118  -
        autos<workers   driver         -5.3915  -
        autos>=workers  driver         -1.8858  -
        autos=0         walk           -1.5329   2.6928
        autos<workers   walk           -1.5835   2.6928
        autos>=workers  walk           -0.2133   1.9130
        autos=0         bike           -0.6730  -1.2508
        autos<workers   bike           -0.0987  -1.2508
        autos>=workers  bike           -1.4033  -2.9455
        autos=0         passenger      -8.1702  -1.7535
        autos<workers   passenger      -7.8884  -1.7535
        autos>=workers  passenger      -6.4965  -3.0645
        autos=0         walk_transit   -5.5137   0.3917
        autos<workers   walk_transit   -5.3968   0.3917
        autos>=workers  walk_transit   -3.6638  -0.6153
    """,
}

# A variable such as `driver` is the tour's mode, and its rows are the constants.
TRIPS = {
    # Appendix E and Table 11, whose text makes drive time twice in-vehicle time
    "work": """
        in_vehicle        all             -0.0220   -0.0220
        first_wait        all             -0.0550   -0.0550
        second_wait       all             -0.0800   -0.0800
        drive_time        all             -0.0440   -0.0440
        cost              all             -0.0077   -0.0077
        walk_time         all             -0.0877   -0.0877
        walk_mode_time    all             -0.0877   -0.0877
        bike_time         all             -0.1156   -0.1156
        stops_not_walk    walk             0.0000    0.7083
        stops_on_transit  shared           0.0000    0.4585
        night             walk            -0.5721   -0.5721
        low_income        drive_alone     -0.4159   -0.4159
        size=1            shared_2        -0.8003   -0.8003
        size<=2           shared_3        -1.5691   -1.5691
        network           walk            -0.4983   -0.4983
        crossing          walk            -0.6599   -0.6599
        vitality          walk            -0.7239   -0.7239
        topology          walk            -0.1334   -0.1334
        network           transit         -0.1987   -0.3974
        crossing          transit         -0.3582   -0.7164
        vitality          transit         -0.0804   -0.1608
        driver            drive_alone     -4.57015  -
        driver            shared_2        -5.51849  -1.5407
        driver            shared_3        -6.00523  -2.3020
        driver            walk            -1.55660  -0.8890
        passenger         shared_2        -5.94123  -
        passenger         shared_3        -6.78484  -1.2905
        passenger         walk            -0.89724   1.4914
        bike              bike             0.00000  -1.0876
        walk_transit      shared_2        -8.35004  -
        walk_transit      shared_3        -8.96983  -1.1198
        walk_transit      walk            -0.11383   4.1943
        walk_transit      walk_local      -3.42692   4.9448
        walk_transit      walk_muni       -3.50694   4.2186
        walk_transit      walk_premium     0.00000   3.1882
        walk_transit      walk_bart       -2.81380   4.7910
        drive_transit     shared_2        -6.73040  -
        drive_transit     shared_3        -7.49054  -0.6673
        drive_transit     walk           -12.02491   4.4489
        drive_transit     walk_local      -3.38205   4.0467
        drive_transit     walk_muni       -3.66439   3.4963
        drive_transit     walk_premium     0.00000   2.4499
        drive_transit     walk_bart       -0.65561   4.8443
        drive_transit     drive_premium    0.00000   3.5757
        drive_transit     premium_drive    0.00000   3.5757
        drive_transit     drive_bart       0.00000   5.6775
        drive_transit     bart_drive       0.00000   5.6775
    """,
    # Appendix F and Table 12
    "school": """
        in_vehicle        all             -0.0271   -0.0271
        first_wait        all             -0.0398   -0.0398
        second_wait       all             -0.0355   -0.0355
        cost              all             -0.0118   -0.0118
        walk_time         all             -0.0642   -0.0642
        walk_mode_time    all             -0.0642   -0.0642
        bike_time         all             -0.0481   -0.0481
        stops_not_walk    walk             0.0000    0.4713
        stops_on_transit  shared           0.0000    0.4592
        size=1            shared_2        -1.3672   -1.3672
        size<=2           shared_3        -1.5114   -1.5114
        driver            drive_alone     -         -
        driver            shared_2         0.0000   -1.6256
        driver            shared_3         0.0000   -3.1843
        driver            walk             0.0000   -1.9401
        passenger         shared_2        -1.94366  -
        passenger         shared_3        -1.87656  -0.3411
        passenger         walk            -1.91966  -0.4185
        bike              bike            -0.0000   -2.4959
        walk_transit      shared_2        -2.57267  -
        walk_transit      shared_3        -3.26921   0.4781
        walk_transit      walk            -1.34417   2.1542
        walk_transit      walk_local      -0.60490   4.6869
        walk_transit      walk_muni       -0.13227   3.0762
        walk_transit      walk_bart       -0.28140   4.4197
    """,
    # Appendix G and Table 13
    "other": """
        in_vehicle        all             -0.0279   -0.0279
        first_wait        all             -0.0681   -0.0681
        second_wait       all             -0.1095   -0.1095
        cost              all             -0.0067   -0.0067
        walk_time         all             -0.0974   -0.0974
        walk_mode_time    all             -0.0974   -0.0974
        bike_time         all             -0.1311   -0.1311
        stops             shared          -0.2525   -0.2525
        stops             transit         -0.5692   -0.5692
        size=1            shared_2        -0.5145   -0.5145
        size<=2           shared_3        -1.6935   -1.6935
        age<=10           transit         -1.4158   -1.4158
        crossing          walk            -0.8856   -0.8856
        safety            walk            -0.5407   -0.5407
        vitality          walk            -1.1399   -1.1399
        vitality          bike            -1.8661   -1.8661
        crossing          transit         -0.7451   -1.4901
        vitality          transit         -0.2774   -0.5547
        topology          transit         -0.4493   -0.8986
        driver            drive_alone     -6.02880  -
        driver            shared_2        -6.13927  -0.5860
        driver            shared_3        -6.64931  -0.9517
        driver            walk            -0.81141  -0.2885
        passenger         shared_2        -4.36446  -
        passenger         shared_3        -5.93660  -3.0934
        passenger         walk            -1.85192   0.0064
        bike              bike             0.00000   0.3917
        walk_transit      shared_2       -13.57422  -
        walk_transit      shared_3       -13.51556  -1.2715
        walk_transit      walk            -2.32576   5.5656
        walk_transit      walk_local      -5.63152   7.1595
        walk_transit      walk_muni       -2.00930   5.5714
        walk_transit      walk_premium     0.00000   6.1305
        walk_transit      walk_bart        0.00000   6.8890
    """,
    # Appendix H and Table 14, which has one set of constants for all tour modes
    "subtour": """
        in_vehicle        all             -0.0227   -0.0227
        first_wait        all             -0.0340   -0.0340
        second_wait       all             -0.0325   -0.0325
        cost              all             -0.0040   -0.0040
        walk_time         all             -0.0840   -0.0840
        walk_mode_time    all             -0.0840   -0.0840
        bike_time         all             -0.1299   -0.1299
        stops             walk            -0.8606   -0.8606
        stops             transit         -0.4792   -0.4792
        safety            walk            -0.4243   -0.4243
        vitality          walk            -0.6542   -0.6542
        topology          walk            -0.7457   -0.7457
        safety            transit         -0.2226   -0.4452
        vitality          transit         -0.8860   -1.7720
        topology          transit         -0.4365   -0.8730
        driver            drive_alone     -2.72990  -
        driver            shared_2        -3.90127  -1.4030
        driver            shared_3        -5.49592  -3.1113
        driver            walk            -4.49371   3.2944
        passenger         shared_2        -6.00783  -1.4030
        passenger         shared_3        -7.00720  -3.1113
        passenger         walk            -1.48762   3.2944
        bike              bike            -8.41487  -2.5523
        walk_transit      shared_2       -13.12694  -1.4030
        walk_transit      shared_3       -13.19899  -3.1113
        walk_transit      walk            -2.93372   3.2944
        walk_transit      walk_local      -4.68414  -0.2190
        walk_transit      walk_muni       -3.53815  -0.4839
        walk_transit      walk_bart       -3.13092  -0.3918
    """,
}


def coefficients(text, column):
    """`{(variable, modes): coefficient}` from the column `appendix` or `table`."""
    rows = [line.split() for line in text.strip().splitlines()]
    at = {"appendix": 2, "table": 3}[column]
    return {(row[0], row[1]): 0.0 if row[at] == "-" else float(row[at]) for row in rows}
