"""ALOS PALSAR, from JAXA's level 1.0 format description. Levels 1.1 and 1.5 add the records of jaxa.py."""

from __future__ import annotations

from ..dialects import Rule
from ..layout_notation import Layout
from . import jaxa

# A replica is I, Q, I, Q, ..., each summed over summed_frame_count frames.
_CALIBRATION = """
record_number                      13  I4
sample_count                       17  I4
start_time                         21  A17
stop_time                          38  A17
calibrator_attenuation             55  I4    dB
level_control_off_flag             59  I1
manual_gain_flag                   60  I1
pulse_length                       61  I4    us
bandwidth                          65  I4    MHz
sampling_rate                      69  I4    MHz
quantization_bits                  73  I4
replica_count                      77  I4
summed_frame_count                 81  I4
chirp_replicas                     85  2G6146@replica_count
  receive_polarization             85  I1
  samples                          86  3072B2@sample_count*2
auxiliary                       12377  X100
"""

# The specification says only "binary". A real line's chirp rate makes sense as a float alone.
_CHIRP = """
chirp_constant_coefficient         73  R4    Hz
chirp_linear_coefficient           77  R4    Hz/us
chirp_quadratic_coefficient        81  R4    Hz/us2
"""

# The 800 bits of appendix A-2. Fields named _code keep the appendix's coding.
_AUXILIARY = """
aux_time_format_code              289  B1
aux_gps_week                      290  B2
aux_gps_second                    292  b0+24  s
aux_microsecond                   297  b4+20  us
aux_sequence_code                 301  b0+2
aux_mode_code                     301  b2+3
aux_submode_code                  301  b5+4
aux_receive_setting_code          302  b1+2
aux_observation_mode_code         302  b3+2
aux_gain_monitor_on               302  b5+1
aux_radiated_power_monitor_on     302  b6+1
aux_parameter_table_number        303  B1
aux_noise_measure_1_on            304  b0+1
aux_noise_measure_2_on            304  b1+1
aux_noise_measure_3_on            304  b2+1
aux_transmit_power_monitor_on     304  b3+1
aux_chirp_replica_on              304  b4+1
aux_receive_rev_h_on              304  b5+1
aux_receive_rev_v_on              304  b6+1
aux_transmit_rev_h_on             304  b7+1
aux_transmit_rev_v_on             305  b0+1
aux_total_receive_on              305  b1+1
aux_total_transmit_on             305  b2+1
aux_receive_io_on                 305  b3+1
aux_receive_attenuation_on        305  b4+1
aux_receive_frequency_on          305  b5+1
aux_transmit_polarization_code    306  b0+1
aux_start_gps_week                307  B2
aux_start_gps_second              309  b0+24  s
aux_start_microsecond             312  b0+24  us
aux_start_pulse_number            315  B2
aux_observation_duration          317  B2     s
aux_data_valid                    319  b0+1
aux_pulse_interval                321  b6+10  us
aux_gate_1_length                 323  b2+6   us
aux_gate_1_start                  324  b2+6   us
aux_gate_2_length                 325  b6+10  us
aux_gate_2_start                  327  b6+10  us
aux_scan_number                   329  b5+3
aux_pulse_in_scan                 330  b2+14
aux_scan_count                    332  b0+3
aux_short_burst                   332  b3+1
aux_scan_1_pulses                 333  b5+11
aux_scan_2_pulses                 335  b5+11
aux_scan_3_pulses                 337  b5+11
aux_scan_4_pulses                 339  b5+11
aux_scan_5_pulses                 341  b5+11
aux_control_divider               343  b6+2
aux_module_code                   344  b0+5
aux_module_full_polarimetry       344  b5+1
aux_module_vertical               344  b6+1
aux_module_transmit_receive       344  b7+1
aux_module_power_amplifier_on     345  b0+1
aux_module_h_amplifier_on         345  b1+1
aux_module_v_amplifier_on         345  b2+1
aux_module_transmit_h_phase       345  b3+5   11.25 deg
aux_module_transmit_v_phase       346  b0+5   11.25 deg
aux_module_receive_h_phase        346  b5+5   11.25 deg
aux_module_receive_v_phase        347  b2+5   11.25 deg
aux_module_h_attenuation          347  b7+4   dB
aux_module_v_attenuation          348  b3+4   dB
aux_module_parity                 348  b7+1
aux_pulse_width_code              349  b0+5
aux_chirp_bandwidth_code          349  b5+1
aux_tone_frequency_code           349  b6+4
aux_continuous_wave_on            350  b2+1
aux_tone_case_code                351  b0+2
aux_transmit_case_code            352  b0+2
aux_temperature_compensation_on   352  b2+1
aux_receive_bandwidth_code        353  b0+1
aux_manual_gain                   353  b1+1
aux_hh_attenuation                353  b2+6   dB
aux_vh_attenuation                354  b0+6   dB
aux_hv_attenuation                354  b6+6   dB
aux_vv_attenuation                355  b4+6   dB
aux_noise_gain_on                 356  b2+1
aux_calibrator_attenuation        356  b3+6   dB
aux_level_control_off             357  b1+1
aux_rev_connection_code           357  b2+2
aux_polarimetry_on                357  b4+1
aux_stc_on                        358  b1+1
aux_stc_pattern                   358  b2+6
aux_stc_start                     359  b6+10  us
aux_h_gain_attenuation            361  b0+6   dB
aux_v_gain_attenuation            362  b0+6   dB
aux_sampling_rate_code            363  b0+1
aux_sampling_bits_code            363  b1+1
aux_receive_polarization_code     363  b2+2
aux_data_rate_code                363  b4+1
aux_redundant_system              365  b0+1
aux_test_full_polarimetry         366  b5+1
aux_test_vertical                 366  b6+1
aux_test_transmit_receive         366  b7+1
aux_test_power_amplifier_on       367  b0+1
aux_test_h_amplifier_on           367  b1+1
aux_test_v_amplifier_on           367  b2+1
aux_test_setting_parity           367  b3+1
aux_test_serial_fault             367  b4+1
aux_test_voltage_fault            367  b5+1
aux_test_parity                   367  b6+1
aux_test_generator_fault          368  b0+1
aux_test_receiver_fault           368  b1+1
aux_test_processor_fault          368  b2+1
aux_test_controller_fault         368  b3+1
"""

DIALECT = jaxa.dialect(
    11,
    jaxa.LOCATED_SIGNAL_LINE.extended(_CHIRP, _AUXILIARY),
    Rule(120, Layout("calibration", 13212, _CALIBRATION), by_length=True),
)
