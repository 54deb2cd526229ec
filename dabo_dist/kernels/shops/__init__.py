"""The kernels that differ between kinds of shop. `operations` lists them, and `kinds` chooses.

free, blocking, no_wait   how a job moves through the machines; all that a new flow needs
replay                    every move, for any flow and objective, by running the later jobs again
tails                     faster moves for the makespan, where no job has a release
flowtime                  faster moves for sums of costs, in a free flow without setups
floor, calendar, booking  a shop that is not classic: tables, closed time, and the booking rule
booked, rebooking         its sequences, and its scans
plain, makespan           the fastest code, for shops that have nothing but times
"""
