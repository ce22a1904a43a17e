"""Annealing that lifts jobs out of a plan and puts them back, for shops in which work must wait.

Under greatest waits or blocking, most small moves leave no feasible plan. A whole job can always go
back (Pranzo and Pacciarelli, 2016; Mogali et al., 2021).
"""
