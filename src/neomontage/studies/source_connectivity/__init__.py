"""What source connectivity keeps with few electrodes (Nguyen-Danse et al., 2021)."""
