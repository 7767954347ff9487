<fix type="FIX" major="4" minor="2" servicepack="0">
 <header>
  <field name="BeginString" required="Y" />
  <field name="BodyLength" required="Y" />
  <field name="MsgType" required="Y" />
  <field name="SenderCompID" required="Y" />
  <field name="TargetCompID" required="Y" />
  <field name="OnBehalfOfCompID" required="N" />
  <field name="DeliverToCompID" required="N" />
  <field name="SecureDataLen" required="N" />
  <field name="SecureData" required="N" />
  <field name="MsgSeqNum" required="Y" />
  <field name="SenderSubID" required="N" />
  <field name="SenderLocationID" required="N" />
  <field name="TargetSubID" required="N" />
  <field name="TargetLocationID" required="N" />
  <field name="OnBehalfOfSubID" required="N" />
  <field name="OnBehalfOfLocationID" required="N" />
  <field name="DeliverToSubID" required="N" />
  <field name="DeliverToLocationID" required="N" />
  <field name="PossDupFlag" required="N" />
  <field name="PossResend" required="N" />
  <field name="SendingTime" required="Y" />
  <field name="OrigSendingTime" required="N" />
  <field name="XmlDataLen" required="N" />
  <field name="XmlData" required="N" />
  <field name="MessageEncoding" required="N" />
  <field name="LastMsgSeqNumProcessed" required="N" />
  <field name="OnBehalfOfSendingTime" required="N" />
 </header>
 <messages>
  <message name="Heartbeat" msgtype="0" msgcat="admin">
   <field name="TestReqID" required="N" />
  </message>
  <message name="TestRequest" msgtype="1" msgcat="admin">
   <field name="TestReqID" required="Y" />
  </message>
  <message name="ResendRequest" msgtype="2" msgcat="admin">
   <field name="BeginSeqNo" required="Y" />
   <field name="EndSeqNo" required="Y" />
  </message>
  <message name="Reject" msgtype="3" msgcat="admin">
   <field name="RefSeqNum" required="Y" />
   <field name="RefTagID" required="N" />
   <field name="RefMsgType" required="N" />
   <field name="SessionRejectReason" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
  <message name="SequenceReset" msgtype="4" msgcat="admin">
   <field name="GapFillFlag" required="N" />
   <field name="NewSeqNo" required="Y" />
  </message>
  <message name="Logout" msgtype="5" msgcat="admin">
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
  <message name="Logon" msgtype="A" msgcat="admin">
   <field name="EncryptMethod" required="Y" />
   <field name="HeartBtInt" required="Y" />
   <field name="RawDataLength" required="N" />
   <field name="RawData" required="N" />
   <field name="ResetSeqNumFlag" required="N" />
   <field name="MaxMessageSize" required="N" />
   <group name="NoMsgTypes" required="N">
    <field name="RefMsgType" required="N" />
    <field name="MsgDirection" required="N" />
   </group>
   <field name="Username" required="N" />
   <field name="Password" required="N" />
   <field name="NextExpectedMsgSeqNum" required="N" />
  </message>
  <message name="BusinessMessageReject" msgtype="j" msgcat="app">
   <field name="RefSeqNum" required="N" />
   <field name="RefMsgType" required="Y" />
   <field name="BusinessRejectRefID" required="N" />
   <field name="BusinessRejectReason" required="Y" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
  <message name="NewOrderSingle" msgtype="D" msgcat="app">
   <field name="ClOrdID" required="Y" />
   <field name="ClientID" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="Account" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocShares" required="N" />
   </group>
   <field name="SettlmntTyp" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="HandlInst" required="Y" />
   <field name="ExecInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="MaxFloor" required="N" />
   <field name="ExDestination" required="N" />
   <group name="NoTradingSessions" required="N">
    <field name="TradingSessionID" required="N" />
   </group>
   <field name="ProcessCode" required="N" />
   <field name="Symbol" required="Y" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="Y" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="PrevClosePx" required="N" />
   <field name="Side" required="Y" />
   <field name="LocateReqd" required="N" />
   <field name="TransactTime" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="CashOrderQty" required="N" />
   <field name="OrdType" required="Y" />
   <field name="Price" required="N" />
   <field name="StopPx" required="N" />
   <field name="Currency" required="N" />
   <field name="ComplianceID" required="N" />
   <field name="SolicitedFlag" required="N" />
   <field name="IOIid" required="N" />
   <field name="QuoteID" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="EffectiveTime" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
   <field name="GTBookingInst" required="N" />
   <field name="Commission" required="N" />
   <field name="CommType" required="N" />
   <field name="Rule80A" required="N" />
   <field name="ForexReq" required="N" />
   <field name="SettlCurrency" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="FutSettDate2" required="N" />
   <field name="OrderQty2" required="N" />
   <field name="OpenClose" required="Y" />
   <field name="CoveredOrUncovered" required="N" />
   <field name="CustomerOrFirm" required="Y" />
   <field name="MaxShow" required="N" />
   <field name="PegDifference" required="N" />
   <field name="DiscretionInst" required="N" />
   <field name="DiscretionOffset" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <field name="DisplayWhen" required="N" />
   <field name="PriceProtectionScope" required="N" />
   <field name="ExecutingParticipantID" required="N" />
   <field name="DisplayRange" required="N" />
   <field name="AuctionInst" required="N" />
   <field name="SpecialOrdType" required="N" />
   <field name="ExposureFlag" required="N" />
   <field name="RoutingInst" required="N" />
   <field name="BranchSeqNbr" required="N" />
  </message>
  <message name="ExecutionReport" msgtype="8" msgcat="app">
   <field name="OrderID" required="Y" />
   <field name="SecondaryOrderID" required="N" />
   <field name="ClOrdID" required="N" />
   <field name="OrigClOrdID" required="N" />
   <field name="ClientID" required="N" />
   <field name="ExecBroker" required="N" />
   <group name="NoContraBrokers" required="N">
    <field name="ContraBroker" required="N" />
    <field name="ContraTrader" required="N" />
    <field name="ContraTradeQty" required="N" />
    <field name="ContraTradeTime" required="N" />
   </group>
   <field name="ListID" required="N" />
   <field name="ExecID" required="Y" />
   <field name="ExecTransType" required="Y" />
   <field name="ExecRefID" required="N" />
   <field name="ExecType" required="Y" />
   <field name="OrdStatus" required="Y" />
   <field name="OrdRejReason" required="N" />
   <field name="ExecRestatementReason" required="N" />
   <field name="Account" required="N" />
   <field name="SettlmntTyp" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="Symbol" required="Y" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Side" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="CashOrderQty" required="N" />
   <field name="OrdType" required="N" />
   <field name="Price" required="N" />
   <field name="StopPx" required="N" />
   <field name="PegDifference" required="N" />
   <field name="DiscretionInst" required="N" />
   <field name="DiscretionOffset" required="N" />
   <field name="Currency" required="N" />
   <field name="ComplianceID" required="N" />
   <field name="SolicitedFlag" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="EffectiveTime" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
   <field name="ExecInst" required="N" />
   <field name="Rule80A" required="N" />
   <field name="LastShares" required="N" />
   <field name="LastPx" required="N" />
   <field name="LastSpotRate" required="N" />
   <field name="LastForwardPoints" required="N" />
   <field name="LastMkt" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="LastCapacity" required="N" />
   <field name="LeavesQty" required="Y" />
   <field name="CumQty" required="Y" />
   <field name="AvgPx" required="Y" />
   <field name="DayOrderQty" required="N" />
   <field name="DayCumQty" required="N" />
   <field name="DayAvgPx" required="N" />
   <field name="GTBookingInst" required="N" />
   <field name="TradeDate" required="N" />
   <field name="TransactTime" required="N" />
   <field name="ReportToExch" required="N" />
   <field name="Commission" required="N" />
   <field name="CommType" required="N" />
   <field name="GrossTradeAmt" required="N" />
   <field name="SettlCurrAmt" required="N" />
   <field name="SettlCurrency" required="N" />
   <field name="SettlCurrFxRate" required="N" />
   <field name="SettlCurrFxRateCalc" required="N" />
   <field name="HandlInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="MaxFloor" required="N" />
   <field name="OpenClose" required="N" />
   <field name="MaxShow" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="FutSettDate2" required="N" />
   <field name="OrderQty2" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
   <field name="MultiLegReportingType" required="N" />
   <field name="CustomerOrFirm" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="LegPositionEffect" required="N" />
   <field name="LegRefID" required="N" />
   <field name="SideTradeID" required="N" />
   <field name="LiquidityIndicator" required="N" />
  </message>
  <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
   <field name="OrderID" required="N" />
   <field name="ClientID" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="OrigClOrdID" required="Y" />
   <field name="ClOrdID" required="Y" />
   <field name="ListID" required="N" />
   <field name="Account" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocShares" required="N" />
   </group>
   <field name="SettlmntTyp" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="HandlInst" required="Y" />
   <field name="ExecInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="MaxFloor" required="N" />
   <field name="ExDestination" required="N" />
   <group name="NoTradingSessions" required="N">
    <field name="TradingSessionID" required="N" />
   </group>
   <field name="Symbol" required="Y" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="Y" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Side" required="Y" />
   <field name="TransactTime" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="CashOrderQty" required="N" />
   <field name="OrdType" required="Y" />
   <field name="Price" required="N" />
   <field name="StopPx" required="N" />
   <field name="PegDifference" required="N" />
   <field name="DiscretionInst" required="N" />
   <field name="DiscretionOffset" required="N" />
   <field name="ComplianceID" required="N" />
   <field name="SolicitedFlag" required="N" />
   <field name="Currency" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="EffectiveTime" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
   <field name="GTBookingInst" required="N" />
   <field name="Commission" required="N" />
   <field name="CommType" required="N" />
   <field name="Rule80A" required="N" />
   <field name="ForexReq" required="N" />
   <field name="SettlCurrency" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="FutSettDate2" required="N" />
   <field name="OrderQty2" required="N" />
   <field name="OpenClose" required="Y" />
   <field name="CoveredOrUncovered" required="N" />
   <field name="CustomerOrFirm" required="Y" />
   <field name="MaxShow" required="N" />
   <field name="LocateReqd" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <field name="QuoteID" required="N" />
   <field name="DisplayWhen" required="N" />
   <field name="PriceProtectionScope" required="N" />
   <field name="ExecutingParticipantID" required="N" />
   <field name="DisplayRange" required="N" />
   <field name="AuctionInst" required="N" />
   <field name="StepUpPriceType" required="N" />
   <field name="StepUpPrice" required="N" />
   <field name="SpecialOrdType" required="N" />
   <field name="ExposureFlag" required="N" />
   <field name="RoutingInst" required="N" />
   <field name="BranchSeqNbr" required="N" />
  </message>
  <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
   <field name="ClOrdID" required="Y" />
   <field name="SecondaryClOrdID" required="N" />
   <field name="ClOrdLinkID" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
    <group name="NoPartySubIDs" required="N">
     <field name="PartySubID" required="N" />
     <field name="PartySubIDType" required="N" />
    </group>
   </group>
   <field name="TradeOriginationDate" required="N" />
   <field name="TradeDate" required="N" />
   <field name="Account" required="N" />
   <field name="AcctIDSource" required="N" />
   <field name="AccountType" required="N" />
   <field name="DayBookingInst" required="N" />
   <field name="BookingUnit" required="N" />
   <field name="PreallocMethod" required="N" />
   <field name="AllocID" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocAcctIDSource" required="N" />
    <field name="AllocSettlCurrency" required="N" />
    <field name="IndividualAllocID" required="N" />
    <group name="NoNested3PartyIDs" required="N">
     <field name="Nested3PartyID" required="N" />
     <field name="Nested3PartyIDSource" required="N" />
     <field name="Nested3PartyRole" required="N" />
     <group name="NoNested3PartySubIDs" required="N">
      <field name="Nested3PartySubID" required="N" />
      <field name="Nested3PartySubIDType" required="N" />
     </group>
    </group>
    <field name="AllocShares" required="N" />
   </group>
   <field name="SettlmntTyp" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="CashMargin" required="N" />
   <field name="ClearingFeeIndicator" required="N" />
   <field name="HandlInst" required="N" />
   <field name="ExecInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="MaxFloor" required="N" />
   <field name="ExDestination" required="N" />
   <group name="NoTradingSessions" required="N">
    <field name="TradingSessionID" required="N" />
    <field name="TradingSessionSubID" required="N" />
   </group>
   <field name="ProcessCode" required="N" />
   <field name="Side" required="N" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <group name="NoSecurityAltID" required="N">
    <field name="SecurityAltID" required="N" />
    <field name="SecurityAltIDSource" required="N" />
   </group>
   <field name="Product" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="CouponPaymentDate" required="N" />
   <field name="IssueDate" required="N" />
   <field name="RepoCollateralSecurityType" required="N" />
   <field name="RepurchaseTerm" required="N" />
   <field name="RepurchaseRate" required="N" />
   <field name="Factor" required="N" />
   <field name="CreditRating" required="N" />
   <field name="InstrRegistry" required="N" />
   <field name="CountryOfIssue" required="N" />
   <field name="StateOrProvinceOfIssue" required="N" />
   <field name="LocaleOfIssue" required="N" />
   <field name="RedemptionDate" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="StrikeCurrency" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Pool" required="N" />
   <field name="ContractSettlMonth" required="N" />
   <field name="CPProgram" required="N" />
   <field name="CPRegType" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventPx" required="N" />
    <field name="EventText" required="N" />
   </group>
   <field name="DatedDate" required="N" />
   <field name="InterestAccrualDate" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingSymbolSfx" required="N" />
    <field name="UnderlyingSecurityID" required="N" />
    <field name="UnderlyingIDSource" required="N" />
    <group name="NoUnderlyingSecurityAltID" required="N">
     <field name="UnderlyingSecurityAltID" required="N" />
     <field name="UnderlyingSecurityAltIDSource" required="N" />
    </group>
    <field name="UnderlyingProduct" required="N" />
    <field name="UnderlyingCFICode" required="N" />
    <field name="UnderlyingSecurityType" required="N" />
    <field name="UnderlyingSecuritySubType" required="N" />
    <field name="UnderlyingMaturityMonthYear" required="N" />
    <field name="UnderlyingMaturityDate" required="N" />
    <field name="UnderlyingPutOrCall" required="N" />
    <field name="UnderlyingCouponPaymentDate" required="N" />
    <field name="UnderlyingIssueDate" required="N" />
    <field name="UnderlyingRepoCollateralSecurityType" required="N" />
    <field name="UnderlyingRepurchaseTerm" required="N" />
    <field name="UnderlyingRepurchaseRate" required="N" />
    <field name="UnderlyingFactor" required="N" />
    <field name="UnderlyingCreditRating" required="N" />
    <field name="UnderlyingInstrRegistry" required="N" />
    <field name="UnderlyingCountryOfIssue" required="N" />
    <field name="UnderlyingStateOrProvinceOfIssue" required="N" />
    <field name="UnderlyingLocaleOfIssue" required="N" />
    <field name="UnderlyingRedemptionDate" required="N" />
    <field name="UnderlyingStrikePrice" required="N" />
    <field name="UnderlyingStrikeCurrency" required="N" />
    <field name="UnderlyingOptAttribute" required="N" />
    <field name="UnderlyingContractMultiplier" required="N" />
    <field name="UnderlyingCouponRate" required="N" />
    <field name="UnderlyingSecurityExchange" required="N" />
    <field name="UnderlyingIssuer" required="N" />
    <field name="EncodedUnderlyingIssuerLen" required="N" />
    <field name="EncodedUnderlyingIssuer" required="N" />
    <field name="UnderlyingSecurityDesc" required="N" />
    <field name="EncodedUnderlyingSecurityDescLen" required="N" />
    <field name="EncodedUnderlyingSecurityDesc" required="N" />
    <field name="UnderlyingCPProgram" required="N" />
    <field name="UnderlyingCPRegType" required="N" />
    <field name="UnderlyingCurrency" required="N" />
    <field name="UnderlyingQty" required="N" />
    <field name="UnderlyingPx" required="N" />
    <field name="UnderlyingDirtyPrice" required="N" />
    <field name="UnderlyingEndPrice" required="N" />
    <field name="UnderlyingStartValue" required="N" />
    <field name="UnderlyingCurrentValue" required="N" />
    <field name="UnderlyingEndValue" required="N" />
    <group name="NoUnderlyingStips" required="N">
     <field name="UnderlyingStipType" required="N" />
     <field name="UnderlyingStipValue" required="N" />
    </group>
   </group>
   <field name="PrevClosePx" required="N" />
   <group name="NoLegs" required="Y">
    <field name="LegRefID" required="N" />
    <field name="LegSymbol" required="N" />
    <field name="LegSymbolSfx" required="N" />
    <field name="LegSecurityID" required="N" />
    <field name="LegSecurityIDSource" required="N" />
    <group name="NoLegSecurityAltID" required="N">
     <field name="LegSecurityAltID" required="N" />
     <field name="LegSecurityAltIDSource" required="N" />
    </group>
    <field name="LegProduct" required="N" />
    <field name="LegCFICode" required="N" />
    <field name="LegSecurityType" required="N" />
    <field name="LegSecuritySubType" required="N" />
    <field name="LegMaturityMonthYear" required="N" />
    <field name="LegMaturityDate" required="N" />
    <field name="LegCouponPaymentDate" required="N" />
    <field name="LegIssueDate" required="N" />
    <field name="LegRepoCollateralSecurityType" required="N" />
    <field name="LegRepurchaseTerm" required="N" />
    <field name="LegRepurchaseRate" required="N" />
    <field name="LegFactor" required="N" />
    <field name="LegCreditRating" required="N" />
    <field name="LegInstrRegistry" required="N" />
    <field name="LegCountryOfIssue" required="N" />
    <field name="LegStateOrProvinceOfIssue" required="N" />
    <field name="LegLocaleOfIssue" required="N" />
    <field name="LegRedemptionDate" required="N" />
    <field name="LegStrikePrice" required="N" />
    <field name="LegStrikeCurrency" required="N" />
    <field name="LegOptAttribute" required="N" />
    <field name="LegContractMultiplier" required="N" />
    <field name="LegCouponRate" required="N" />
    <field name="LegSecurityExchange" required="N" />
    <field name="LegIssuer" required="N" />
    <field name="EncodedLegIssuerLen" required="N" />
    <field name="EncodedLegIssuer" required="N" />
    <field name="LegSecurityDesc" required="N" />
    <field name="EncodedLegSecurityDescLen" required="N" />
    <field name="EncodedLegSecurityDesc" required="N" />
    <field name="LegRatioQty" required="N" />
    <field name="LegSide" required="N" />
    <field name="LegCurrency" required="N" />
    <field name="LegPool" required="N" />
    <field name="LegDatedDate" required="N" />
    <field name="LegContractSettlMonth" required="N" />
    <field name="LegInterestAccrualDate" required="N" />
    <field name="LegQty" required="N" />
    <field name="LegSwapType" required="N" />
    <group name="NoLegStipulations" required="N">
     <field name="LegStipulationType" required="N" />
     <field name="LegStipulationValue" required="N" />
    </group>
    <group name="NoLegAllocs" required="N">
     <field name="LegAllocAccount" required="N" />
     <field name="LegIndividualAllocID" required="N" />
     <group name="NoNested2PartyIDs" required="N">
      <field name="Nested2PartyID" required="N" />
      <field name="Nested2PartyIDSource" required="N" />
      <field name="Nested2PartyRole" required="N" />
      <group name="NoNested2PartySubIDs" required="N">
       <field name="Nested2PartySubID" required="N" />
       <field name="Nested2PartySubIDType" required="N" />
      </group>
     </group>
     <field name="LegAllocQty" required="N" />
     <field name="LegAllocAcctIDSource" required="N" />
     <field name="LegSettlCurrency" required="N" />
    </group>
    <field name="LegPositionEffect" required="N" />
    <field name="LegCoveredOrUncovered" required="N" />
    <group name="NoNestedPartyIDs" required="N">
     <field name="NestedPartyID" required="N" />
     <field name="NestedPartyIDSource" required="N" />
     <field name="NestedPartyRole" required="N" />
     <group name="NoNestedPartySubIDs" required="N">
      <field name="NestedPartySubID" required="N" />
      <field name="NestedPartySubIDType" required="N" />
     </group>
    </group>
    <field name="LegPrice" required="N" />
    <field name="LegSettlType" required="N" />
    <field name="LegSettlDate" required="N" />
    <field name="LegPutOrCall" required="N" />
    <field name="ContraLegPositionEffect" required="N" />
    <field name="ContraLegShortSale" required="N" />
   </group>
   <field name="LocateReqd" required="N" />
   <field name="TransactTime" required="Y" />
   <field name="QtyType" required="N" />
   <field name="OrderQty" required="N" />
   <field name="CashOrderQty" required="N" />
   <field name="OrderPercent" required="N" />
   <field name="RoundingDirection" required="N" />
   <field name="RoundingModulus" required="N" />
   <field name="OrdType" required="Y" />
   <field name="PriceType" required="N" />
   <field name="Price" required="N" />
   <field name="StopPx" required="N" />
   <field name="Currency" required="N" />
   <field name="ComplianceID" required="N" />
   <field name="SolicitedFlag" required="N" />
   <field name="IOIid" required="N" />
   <field name="QuoteID" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="EffectiveTime" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
   <field name="GTBookingInst" required="N" />
   <field name="Commission" required="N" />
   <field name="CommType" required="N" />
   <field name="CommCurrency" required="N" />
   <field name="FundRenewWaiv" required="N" />
   <field name="OrderCapacity" required="N" />
   <field name="OrderRestrictions" required="N" />
   <field name="CustOrderCapacity" required="N" />
   <field name="ForexReq" required="N" />
   <field name="SettlCurrency" required="N" />
   <field name="BookingType" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="OpenClose" required="N" />
   <field name="CoveredOrUncovered" required="N" />
   <field name="MaxShow" required="N" />
   <field name="PegDifference" required="N" />
   <field name="PegMoveType" required="N" />
   <field name="PegOffsetType" required="N" />
   <field name="PegLimitType" required="N" />
   <field name="PegRoundDirection" required="N" />
   <field name="PegScope" required="N" />
   <field name="DiscretionInst" required="N" />
   <field name="DiscretionOffset" required="N" />
   <field name="DiscretionMoveType" required="N" />
   <field name="DiscretionOffsetType" required="N" />
   <field name="DiscretionLimitType" required="N" />
   <field name="DiscretionRoundDirection" required="N" />
   <field name="DiscretionScope" required="N" />
   <field name="TargetStrategy" required="N" />
   <field name="TargetStrategyParameters" required="N" />
   <field name="ParticipationRate" required="N" />
   <field name="CancellationRights" required="N" />
   <field name="MoneyLaunderingStatus" required="N" />
   <field name="RegistID" required="N" />
   <field name="Designation" required="N" />
   <field name="MultiLegRptTypeReq" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="CustomerOrFirm" required="Y" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
   <field name="MultiLegReportingType" required="N" />
   <field name="DisplayWhen" required="N" />
   <field name="PriceProtectionScope" required="N" />
   <field name="ExecutingParticipantID" required="N" />
   <field name="DisplayRange" required="N" />
   <field name="UnderlyingPriceTerm1" required="N" />
   <field name="UnderlyingPriceTerm2" required="N" />
   <field name="UnderlyingPriceTerm3" required="N" />
   <field name="AuctionInst" required="N" />
   <field name="StockLegGiveUp" required="N" />
   <field name="SpecialOrdType" required="N" />
   <field name="ExposureFlag" required="N" />
   <field name="RoutingInst" required="N" />
   <field name="BranchSeqNbr" required="N" />
  </message>
  <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
   <field name="OrderID" required="N" />
   <field name="OrigClOrdID" required="Y" />
   <field name="ClOrdID" required="Y" />
   <field name="SecondaryClOrdID" required="N" />
   <field name="ClOrdLinkID" required="N" />
   <field name="OrigOrdModTime" required="N" />
   <group name="NoPartyIDs" required="N">
    <field name="PartyID" required="N" />
    <field name="PartyIDSource" required="N" />
    <field name="PartyRole" required="N" />
    <group name="NoPartySubIDs" required="N">
     <field name="PartySubID" required="N" />
     <field name="PartySubIDType" required="N" />
    </group>
   </group>
   <field name="TradeOriginationDate" required="N" />
   <field name="TradeDate" required="N" />
   <field name="Account" required="N" />
   <field name="AcctIDSource" required="N" />
   <field name="AccountType" required="N" />
   <field name="DayBookingInst" required="N" />
   <field name="BookingUnit" required="N" />
   <field name="PreallocMethod" required="N" />
   <field name="AllocID" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocAcctIDSource" required="N" />
    <field name="AllocSettlCurrency" required="N" />
    <field name="IndividualAllocID" required="N" />
    <group name="NoNested3PartyIDs" required="N">
     <field name="Nested3PartyID" required="N" />
     <field name="Nested3PartyIDSource" required="N" />
     <field name="Nested3PartyRole" required="N" />
     <group name="NoNested3PartySubIDs" required="N">
      <field name="Nested3PartySubID" required="N" />
      <field name="Nested3PartySubIDType" required="N" />
     </group>
    </group>
    <field name="AllocShares" required="N" />
   </group>
   <field name="SettlmntTyp" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="CashMargin" required="N" />
   <field name="ClearingFeeIndicator" required="N" />
   <field name="HandlInst" required="N" />
   <field name="ExecInst" required="N" />
   <field name="MinQty" required="N" />
   <field name="MaxFloor" required="N" />
   <field name="ExDestination" required="N" />
   <group name="NoTradingSessions" required="N">
    <field name="TradingSessionID" required="N" />
    <field name="TradingSessionSubID" required="N" />
   </group>
   <field name="ProcessCode" required="N" />
   <field name="Side" required="N" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <group name="NoSecurityAltID" required="N">
    <field name="SecurityAltID" required="N" />
    <field name="SecurityAltIDSource" required="N" />
   </group>
   <field name="Product" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="CouponPaymentDate" required="N" />
   <field name="IssueDate" required="N" />
   <field name="RepoCollateralSecurityType" required="N" />
   <field name="RepurchaseTerm" required="N" />
   <field name="RepurchaseRate" required="N" />
   <field name="Factor" required="N" />
   <field name="CreditRating" required="N" />
   <field name="InstrRegistry" required="N" />
   <field name="CountryOfIssue" required="N" />
   <field name="StateOrProvinceOfIssue" required="N" />
   <field name="LocaleOfIssue" required="N" />
   <field name="RedemptionDate" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="StrikeCurrency" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Pool" required="N" />
   <field name="ContractSettlMonth" required="N" />
   <field name="CPProgram" required="N" />
   <field name="CPRegType" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventPx" required="N" />
    <field name="EventText" required="N" />
   </group>
   <field name="DatedDate" required="N" />
   <field name="InterestAccrualDate" required="N" />
   <group name="NoUnderlyings" required="N">
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingSymbolSfx" required="N" />
    <field name="UnderlyingSecurityID" required="N" />
    <field name="UnderlyingIDSource" required="N" />
    <group name="NoUnderlyingSecurityAltID" required="N">
     <field name="UnderlyingSecurityAltID" required="N" />
     <field name="UnderlyingSecurityAltIDSource" required="N" />
    </group>
    <field name="UnderlyingProduct" required="N" />
    <field name="UnderlyingCFICode" required="N" />
    <field name="UnderlyingSecurityType" required="N" />
    <field name="UnderlyingSecuritySubType" required="N" />
    <field name="UnderlyingMaturityMonthYear" required="N" />
    <field name="UnderlyingMaturityDate" required="N" />
    <field name="UnderlyingPutOrCall" required="N" />
    <field name="UnderlyingCouponPaymentDate" required="N" />
    <field name="UnderlyingIssueDate" required="N" />
    <field name="UnderlyingRepoCollateralSecurityType" required="N" />
    <field name="UnderlyingRepurchaseTerm" required="N" />
    <field name="UnderlyingRepurchaseRate" required="N" />
    <field name="UnderlyingFactor" required="N" />
    <field name="UnderlyingCreditRating" required="N" />
    <field name="UnderlyingInstrRegistry" required="N" />
    <field name="UnderlyingCountryOfIssue" required="N" />
    <field name="UnderlyingStateOrProvinceOfIssue" required="N" />
    <field name="UnderlyingLocaleOfIssue" required="N" />
    <field name="UnderlyingRedemptionDate" required="N" />
    <field name="UnderlyingStrikePrice" required="N" />
    <field name="UnderlyingStrikeCurrency" required="N" />
    <field name="UnderlyingOptAttribute" required="N" />
    <field name="UnderlyingContractMultiplier" required="N" />
    <field name="UnderlyingCouponRate" required="N" />
    <field name="UnderlyingSecurityExchange" required="N" />
    <field name="UnderlyingIssuer" required="N" />
    <field name="EncodedUnderlyingIssuerLen" required="N" />
    <field name="EncodedUnderlyingIssuer" required="N" />
    <field name="UnderlyingSecurityDesc" required="N" />
    <field name="EncodedUnderlyingSecurityDescLen" required="N" />
    <field name="EncodedUnderlyingSecurityDesc" required="N" />
    <field name="UnderlyingCPProgram" required="N" />
    <field name="UnderlyingCPRegType" required="N" />
    <field name="UnderlyingCurrency" required="N" />
    <field name="UnderlyingQty" required="N" />
    <field name="UnderlyingPx" required="N" />
    <field name="UnderlyingDirtyPrice" required="N" />
    <field name="UnderlyingEndPrice" required="N" />
    <field name="UnderlyingStartValue" required="N" />
    <field name="UnderlyingCurrentValue" required="N" />
    <field name="UnderlyingEndValue" required="N" />
    <group name="NoUnderlyingStips" required="N">
     <field name="UnderlyingStipType" required="N" />
     <field name="UnderlyingStipValue" required="N" />
    </group>
   </group>
   <field name="PrevClosePx" required="N" />
   <group name="NoLegs" required="Y">
    <field name="LegRefID" required="N" />
    <field name="LegSymbol" required="N" />
    <field name="LegSymbolSfx" required="N" />
    <field name="LegSecurityID" required="N" />
    <field name="LegSecurityIDSource" required="N" />
    <group name="NoLegSecurityAltID" required="N">
     <field name="LegSecurityAltID" required="N" />
     <field name="LegSecurityAltIDSource" required="N" />
    </group>
    <field name="LegProduct" required="N" />
    <field name="LegCFICode" required="N" />
    <field name="LegSecurityType" required="N" />
    <field name="LegSecuritySubType" required="N" />
    <field name="LegMaturityMonthYear" required="N" />
    <field name="LegMaturityDate" required="N" />
    <field name="LegCouponPaymentDate" required="N" />
    <field name="LegIssueDate" required="N" />
    <field name="LegRepoCollateralSecurityType" required="N" />
    <field name="LegRepurchaseTerm" required="N" />
    <field name="LegRepurchaseRate" required="N" />
    <field name="LegFactor" required="N" />
    <field name="LegCreditRating" required="N" />
    <field name="LegInstrRegistry" required="N" />
    <field name="LegCountryOfIssue" required="N" />
    <field name="LegStateOrProvinceOfIssue" required="N" />
    <field name="LegLocaleOfIssue" required="N" />
    <field name="LegRedemptionDate" required="N" />
    <field name="LegStrikePrice" required="N" />
    <field name="LegStrikeCurrency" required="N" />
    <field name="LegOptAttribute" required="N" />
    <field name="LegContractMultiplier" required="N" />
    <field name="LegCouponRate" required="N" />
    <field name="LegSecurityExchange" required="N" />
    <field name="LegIssuer" required="N" />
    <field name="EncodedLegIssuerLen" required="N" />
    <field name="EncodedLegIssuer" required="N" />
    <field name="LegSecurityDesc" required="N" />
    <field name="EncodedLegSecurityDescLen" required="N" />
    <field name="EncodedLegSecurityDesc" required="N" />
    <field name="LegRatioQty" required="N" />
    <field name="LegSide" required="N" />
    <field name="LegCurrency" required="N" />
    <field name="LegPool" required="N" />
    <field name="LegDatedDate" required="N" />
    <field name="LegContractSettlMonth" required="N" />
    <field name="LegInterestAccrualDate" required="N" />
    <field name="LegQty" required="N" />
    <field name="LegSwapType" required="N" />
    <group name="NoLegStipulations" required="N">
     <field name="LegStipulationType" required="N" />
     <field name="LegStipulationValue" required="N" />
    </group>
    <group name="NoLegAllocs" required="N">
     <field name="LegAllocAccount" required="N" />
     <field name="LegIndividualAllocID" required="N" />
     <group name="NoNested2PartyIDs" required="N">
      <field name="Nested2PartyID" required="N" />
      <field name="Nested2PartyIDSource" required="N" />
      <field name="Nested2PartyRole" required="N" />
      <group name="NoNested2PartySubIDs" required="N">
       <field name="Nested2PartySubID" required="N" />
       <field name="Nested2PartySubIDType" required="N" />
      </group>
     </group>
     <field name="LegAllocQty" required="N" />
     <field name="LegAllocAcctIDSource" required="N" />
     <field name="LegSettlCurrency" required="N" />
    </group>
    <field name="LegPositionEffect" required="N" />
    <field name="LegCoveredOrUncovered" required="N" />
    <group name="NoNestedPartyIDs" required="N">
     <field name="NestedPartyID" required="N" />
     <field name="NestedPartyIDSource" required="N" />
     <field name="NestedPartyRole" required="N" />
     <group name="NoNestedPartySubIDs" required="N">
      <field name="NestedPartySubID" required="N" />
      <field name="NestedPartySubIDType" required="N" />
     </group>
    </group>
    <field name="LegPrice" required="N" />
    <field name="LegSettlType" required="N" />
    <field name="LegSettlDate" required="N" />
    <field name="LegPutOrCall" required="N" />
    <field name="ContraLegPositionEffect" required="N" />
    <field name="ContraLegShortSale" required="N" />
   </group>
   <field name="LocateReqd" required="N" />
   <field name="TransactTime" required="Y" />
   <field name="QtyType" required="N" />
   <field name="OrderQty" required="N" />
   <field name="CashOrderQty" required="N" />
   <field name="OrderPercent" required="N" />
   <field name="RoundingDirection" required="N" />
   <field name="RoundingModulus" required="N" />
   <field name="OrdType" required="Y" />
   <field name="PriceType" required="N" />
   <field name="Price" required="N" />
   <field name="StopPx" required="N" />
   <field name="Currency" required="N" />
   <field name="ComplianceID" required="N" />
   <field name="SolicitedFlag" required="N" />
   <field name="IOIid" required="N" />
   <field name="QuoteID" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="EffectiveTime" required="N" />
   <field name="ExpireDate" required="N" />
   <field name="ExpireTime" required="N" />
   <field name="GTBookingInst" required="N" />
   <field name="Commission" required="N" />
   <field name="CommType" required="N" />
   <field name="CommCurrency" required="N" />
   <field name="FundRenewWaiv" required="N" />
   <field name="OrderCapacity" required="N" />
   <field name="OrderRestrictions" required="N" />
   <field name="CustOrderCapacity" required="N" />
   <field name="ForexReq" required="N" />
   <field name="SettlCurrency" required="N" />
   <field name="BookingType" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="OpenClose" required="N" />
   <field name="CoveredOrUncovered" required="N" />
   <field name="MaxShow" required="N" />
   <field name="PegDifference" required="N" />
   <field name="PegMoveType" required="N" />
   <field name="PegOffsetType" required="N" />
   <field name="PegLimitType" required="N" />
   <field name="PegRoundDirection" required="N" />
   <field name="PegScope" required="N" />
   <field name="DiscretionInst" required="N" />
   <field name="DiscretionOffset" required="N" />
   <field name="DiscretionMoveType" required="N" />
   <field name="DiscretionOffsetType" required="N" />
   <field name="DiscretionLimitType" required="N" />
   <field name="DiscretionRoundDirection" required="N" />
   <field name="DiscretionScope" required="N" />
   <field name="TargetStrategy" required="N" />
   <field name="TargetStrategyParameters" required="N" />
   <field name="ParticipationRate" required="N" />
   <field name="CancellationRights" required="N" />
   <field name="MoneyLaunderingStatus" required="N" />
   <field name="RegistID" required="N" />
   <field name="Designation" required="N" />
   <field name="MultiLegRptTypeReq" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="CustomerOrFirm" required="Y" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
   <field name="MultiLegReportingType" required="N" />
   <field name="DisplayWhen" required="N" />
   <field name="PriceProtectionScope" required="N" />
   <field name="ExecutingParticipantID" required="N" />
   <field name="DisplayRange" required="N" />
   <field name="AuctionInst" required="N" />
   <field name="StepUpPriceType" required="N" />
   <field name="StepUpPrice" required="N" />
   <field name="StockLegGiveUp" required="N" />
   <field name="SpecialOrdType" required="N" />
   <field name="ExposureFlag" required="N" />
   <field name="RoutingInst" required="N" />
   <field name="BranchSeqNbr" required="N" />
  </message>
  <message name="OrderCancelRequest" msgtype="F" msgcat="app">
   <field name="OrigClOrdID" required="Y" />
   <field name="OrderID" required="N" />
   <field name="ClOrdID" required="Y" />
   <field name="ListID" required="N" />
   <field name="Account" required="N" />
   <field name="ClientID" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Side" required="N" />
   <field name="TransactTime" required="Y" />
   <field name="OrderQty" required="N" />
   <field name="CashOrderQty" required="N" />
   <field name="ComplianceID" required="N" />
   <field name="SolicitedFlag" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <group name="NoLegs" required="N">
    <field name="LegRefID" required="N" />
    <field name="LegSymbol" required="N" />
    <field name="LegSymbolSfx" required="N" />
    <field name="LegSecurityID" required="N" />
    <field name="LegSecurityIDSource" required="N" />
    <group name="NoLegSecurityAltID" required="N">
     <field name="LegSecurityAltID" required="N" />
     <field name="LegSecurityAltIDSource" required="N" />
    </group>
    <field name="LegProduct" required="N" />
    <field name="LegCFICode" required="N" />
    <field name="LegSecurityType" required="N" />
    <field name="LegSecuritySubType" required="N" />
    <field name="LegMaturityMonthYear" required="N" />
    <field name="LegMaturityDate" required="N" />
    <field name="LegCouponPaymentDate" required="N" />
    <field name="LegIssueDate" required="N" />
    <field name="LegRepoCollateralSecurityType" required="N" />
    <field name="LegRepurchaseTerm" required="N" />
    <field name="LegRepurchaseRate" required="N" />
    <field name="LegFactor" required="N" />
    <field name="LegCreditRating" required="N" />
    <field name="LegInstrRegistry" required="N" />
    <field name="LegCountryOfIssue" required="N" />
    <field name="LegStateOrProvinceOfIssue" required="N" />
    <field name="LegLocaleOfIssue" required="N" />
    <field name="LegRedemptionDate" required="N" />
    <field name="LegStrikePrice" required="N" />
    <field name="LegStrikeCurrency" required="N" />
    <field name="LegOptAttribute" required="N" />
    <field name="LegContractMultiplier" required="N" />
    <field name="LegCouponRate" required="N" />
    <field name="LegSecurityExchange" required="N" />
    <field name="LegIssuer" required="N" />
    <field name="EncodedLegIssuerLen" required="N" />
    <field name="EncodedLegIssuer" required="N" />
    <field name="LegSecurityDesc" required="N" />
    <field name="EncodedLegSecurityDescLen" required="N" />
    <field name="EncodedLegSecurityDesc" required="N" />
    <field name="LegRatioQty" required="N" />
    <field name="LegSide" required="N" />
    <field name="LegCurrency" required="N" />
    <field name="LegPool" required="N" />
    <field name="LegDatedDate" required="N" />
    <field name="LegContractSettlMonth" required="N" />
    <field name="LegInterestAccrualDate" required="N" />
    <field name="LegPositionEffect" required="N" />
    <field name="LegPutOrCall" required="N" />
   </group>
   <field name="ExecInst" required="N" />
   <field name="HandlInst" required="N" />
   <field name="OrdType" required="N" />
   <field name="Price" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="OpenClose" required="N" />
   <field name="CustomerOrFirm" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
  </message>
  <message name="OrderCancelReject" msgtype="9" msgcat="app">
   <field name="OrderID" required="Y" />
   <field name="SecondaryOrderID" required="N" />
   <field name="ClOrdID" required="Y" />
   <field name="OrigClOrdID" required="Y" />
   <field name="OrdStatus" required="Y" />
   <field name="ClientID" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="ListID" required="N" />
   <field name="Account" required="N" />
   <field name="TransactTime" required="N" />
   <field name="CxlRejResponseTo" required="Y" />
   <field name="CxlRejReason" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
  <message name="OrderStatusRequest" msgtype="H" msgcat="app">
   <field name="OrderID" required="N" />
   <field name="ClOrdID" required="Y" />
   <field name="ClientID" required="N" />
   <field name="Account" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Side" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <group name="NoLegs" required="N">
    <field name="LegRefID" required="N" />
    <field name="LegSymbol" required="N" />
    <field name="LegSymbolSfx" required="N" />
    <field name="LegSecurityID" required="N" />
    <field name="LegSecurityIDSource" required="N" />
    <group name="NoLegSecurityAltID" required="N">
     <field name="LegSecurityAltID" required="N" />
     <field name="LegSecurityAltIDSource" required="N" />
    </group>
    <field name="LegProduct" required="N" />
    <field name="LegCFICode" required="N" />
    <field name="LegSecurityType" required="N" />
    <field name="LegSecuritySubType" required="N" />
    <field name="LegMaturityMonthYear" required="N" />
    <field name="LegMaturityDate" required="N" />
    <field name="LegCouponPaymentDate" required="N" />
    <field name="LegIssueDate" required="N" />
    <field name="LegRepoCollateralSecurityType" required="N" />
    <field name="LegRepurchaseTerm" required="N" />
    <field name="LegRepurchaseRate" required="N" />
    <field name="LegFactor" required="N" />
    <field name="LegCreditRating" required="N" />
    <field name="LegInstrRegistry" required="N" />
    <field name="LegCountryOfIssue" required="N" />
    <field name="LegStateOrProvinceOfIssue" required="N" />
    <field name="LegLocaleOfIssue" required="N" />
    <field name="LegRedemptionDate" required="N" />
    <field name="LegStrikePrice" required="N" />
    <field name="LegStrikeCurrency" required="N" />
    <field name="LegOptAttribute" required="N" />
    <field name="LegContractMultiplier" required="N" />
    <field name="LegCouponRate" required="N" />
    <field name="LegSecurityExchange" required="N" />
    <field name="LegIssuer" required="N" />
    <field name="EncodedLegIssuerLen" required="N" />
    <field name="EncodedLegIssuer" required="N" />
    <field name="LegSecurityDesc" required="N" />
    <field name="EncodedLegSecurityDescLen" required="N" />
    <field name="EncodedLegSecurityDesc" required="N" />
    <field name="LegRatioQty" required="N" />
    <field name="LegSide" required="N" />
    <field name="LegCurrency" required="N" />
    <field name="LegPool" required="N" />
    <field name="LegDatedDate" required="N" />
    <field name="LegContractSettlMonth" required="N" />
    <field name="LegInterestAccrualDate" required="N" />
    <field name="LegPositionEffect" required="N" />
    <field name="LegPutOrCall" required="N" />
   </group>
   <field name="TransactTime" required="N" />
   <field name="ExecInst" required="N" />
   <field name="HandlInst" required="N" />
   <field name="OrderQty" required="N" />
   <field name="OrdType" required="N" />
   <field name="Price" required="N" />
   <field name="TimeInForce" required="N" />
   <field name="OpenClose" required="N" />
   <field name="CustomerOrFirm" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
  </message>
  <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
   <field name="ClOrdID" required="Y" />
   <field name="SecondaryClOrdID" required="N" />
   <field name="MassCancelRequestType" required="Y" />
   <field name="TradingSessionID" required="N" />
   <field name="TradingSessionSubID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <group name="NoSecurityAltID" required="N">
    <field name="SecurityAltID" required="N" />
    <field name="SecurityAltIDSource" required="N" />
   </group>
   <field name="Product" required="N" />
   <field name="CFICode" required="N" />
   <field name="SecurityType" required="N" />
   <field name="SecuritySubType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="CouponPaymentDate" required="N" />
   <field name="IssueDate" required="N" />
   <field name="RepoCollateralSecurityType" required="N" />
   <field name="RepurchaseTerm" required="N" />
   <field name="RepurchaseRate" required="N" />
   <field name="Factor" required="N" />
   <field name="CreditRating" required="N" />
   <field name="InstrRegistry" required="N" />
   <field name="CountryOfIssue" required="N" />
   <field name="StateOrProvinceOfIssue" required="N" />
   <field name="LocaleOfIssue" required="N" />
   <field name="RedemptionDate" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="StrikeCurrency" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Pool" required="N" />
   <field name="ContractSettlMonth" required="N" />
   <field name="CPProgram" required="N" />
   <field name="CPRegType" required="N" />
   <group name="NoEvents" required="N">
    <field name="EventType" required="N" />
    <field name="EventDate" required="N" />
    <field name="EventPx" required="N" />
    <field name="EventText" required="N" />
   </group>
   <field name="DatedDate" required="N" />
   <field name="InterestAccrualDate" required="N" />
   <field name="UnderlyingSymbol" required="N" />
   <field name="UnderlyingSymbolSfx" required="N" />
   <field name="UnderlyingSecurityID" required="N" />
   <field name="UnderlyingIDSource" required="N" />
   <group name="NoUnderlyingSecurityAltID" required="N">
    <field name="UnderlyingSecurityAltID" required="N" />
    <field name="UnderlyingSecurityAltIDSource" required="N" />
   </group>
   <field name="UnderlyingProduct" required="N" />
   <field name="UnderlyingCFICode" required="N" />
   <field name="UnderlyingSecurityType" required="N" />
   <field name="UnderlyingSecuritySubType" required="N" />
   <field name="UnderlyingMaturityMonthYear" required="N" />
   <field name="UnderlyingMaturityDate" required="N" />
   <field name="UnderlyingPutOrCall" required="N" />
   <field name="UnderlyingCouponPaymentDate" required="N" />
   <field name="UnderlyingIssueDate" required="N" />
   <field name="UnderlyingRepoCollateralSecurityType" required="N" />
   <field name="UnderlyingRepurchaseTerm" required="N" />
   <field name="UnderlyingRepurchaseRate" required="N" />
   <field name="UnderlyingFactor" required="N" />
   <field name="UnderlyingCreditRating" required="N" />
   <field name="UnderlyingInstrRegistry" required="N" />
   <field name="UnderlyingCountryOfIssue" required="N" />
   <field name="UnderlyingStateOrProvinceOfIssue" required="N" />
   <field name="UnderlyingLocaleOfIssue" required="N" />
   <field name="UnderlyingRedemptionDate" required="N" />
   <field name="UnderlyingStrikePrice" required="N" />
   <field name="UnderlyingStrikeCurrency" required="N" />
   <field name="UnderlyingOptAttribute" required="N" />
   <field name="UnderlyingContractMultiplier" required="N" />
   <field name="UnderlyingCouponRate" required="N" />
   <field name="UnderlyingSecurityExchange" required="N" />
   <field name="UnderlyingIssuer" required="N" />
   <field name="EncodedUnderlyingIssuerLen" required="N" />
   <field name="EncodedUnderlyingIssuer" required="N" />
   <field name="UnderlyingSecurityDesc" required="N" />
   <field name="EncodedUnderlyingSecurityDescLen" required="N" />
   <field name="EncodedUnderlyingSecurityDesc" required="N" />
   <field name="UnderlyingCPProgram" required="N" />
   <field name="UnderlyingCPRegType" required="N" />
   <field name="UnderlyingCurrency" required="N" />
   <field name="UnderlyingQty" required="N" />
   <field name="UnderlyingPx" required="N" />
   <field name="UnderlyingDirtyPrice" required="N" />
   <field name="UnderlyingEndPrice" required="N" />
   <field name="UnderlyingStartValue" required="N" />
   <field name="UnderlyingCurrentValue" required="N" />
   <field name="UnderlyingEndValue" required="N" />
   <group name="NoUnderlyingStips" required="N">
    <field name="UnderlyingStipType" required="N" />
    <field name="UnderlyingStipValue" required="N" />
   </group>
   <field name="Side" required="N" />
   <field name="TransactTime" required="Y" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="MaturityDay" required="N" />
  </message>
  <message name="KillSwitchRequest" msgtype="UDA" msgcat="app">
   <field name="EntitlementRequestID" required="Y" />
   <group name="NoPartyEntitlements" required="Y">
    <field name="ListUpdateAction" required="Y" />
    <group name="NoPartyDetails" required="Y">
     <field name="PartyDetailID" required="Y" />
     <field name="PartyDetailRole" required="Y" />
    </group>
   </group>
  </message>
  <message name="KillSwitchResponse" msgtype="UDB" msgcat="app">
   <field name="EntitlementRequestID" required="Y" />
   <field name="EntitlementRequestStatus" required="Y" />
   <field name="EntitlementRequestResult" required="N" />
   <field name="Text" required="N" />
   <group name="NoPartyEntitlements" required="Y">
    <field name="ListUpdateAction" required="Y" />
    <field name="EntitlementStatus" required="Y" />
    <group name="NoPartyDetails" required="Y">
     <field name="PartyDetailID" required="Y" />
     <field name="PartyDetailRole" required="Y" />
    </group>
   </group>
  </message>
  <message name="Allocation" msgtype="J" msgcat="app">
   <field name="AllocID" required="Y" />
   <field name="AllocTransType" required="Y" />
   <field name="RefAllocID" required="N" />
   <field name="AllocLinkID" required="N" />
   <field name="AllocLinkType" required="N" />
   <group name="NoOrders" required="N">
    <field name="ClOrdID" required="N" />
    <field name="OrderID" required="N" />
    <field name="SecondaryOrderID" required="N" />
    <field name="ListID" required="N" />
    <field name="WaveNo" required="N" />
   </group>
   <group name="NoExecs" required="N">
    <field name="LastShares" required="N" />
    <field name="ExecID" required="N" />
    <field name="LastPx" required="N" />
    <field name="LastCapacity" required="N" />
   </group>
   <field name="Side" required="Y" />
   <field name="Symbol" required="Y" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Shares" required="Y" />
   <field name="LastMkt" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="AvgPx" required="N" />
   <field name="Currency" required="N" />
   <field name="AvgPrxPrecision" required="N" />
   <field name="TradeDate" required="N" />
   <field name="TransactTime" required="N" />
   <field name="SettlmntTyp" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="GrossTradeAmt" required="N" />
   <field name="NetMoney" required="N" />
   <field name="OpenClose" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="NumDaysInterest" required="N" />
   <field name="AccruedInterestRate" required="N" />
   <group name="NoAllocs" required="N">
    <field name="AllocAccount" required="N" />
    <field name="AllocPrice" required="N" />
    <field name="AllocShares" required="N" />
    <field name="ProcessCode" required="N" />
    <field name="BrokerOfCredit" required="N" />
    <field name="NotifyBrokerOfCredit" required="N" />
    <field name="AllocHandlInst" required="N" />
    <field name="AllocText" required="N" />
    <field name="EncodedAllocTextLen" required="N" />
    <field name="EncodedAllocText" required="N" />
    <field name="ExecBroker" required="N" />
    <field name="ClientID" required="N" />
    <field name="Commission" required="N" />
    <field name="CommType" required="N" />
    <field name="AllocAvgPx" required="N" />
    <field name="AllocNetMoney" required="N" />
    <field name="SettlCurrAmt" required="N" />
    <field name="SettlCurrency" required="N" />
    <field name="SettlCurrFxRate" required="N" />
    <field name="SettlCurrFxRateCalc" required="N" />
    <field name="AccruedInterestAmt" required="N" />
    <field name="SettlInstMode" required="N" />
    <group name="NoMiscFees" required="N">
     <field name="MiscFeeAmt" required="N" />
     <field name="MiscFeeCurr" required="N" />
     <field name="MiscFeeType" required="N" />
    </group>
    <field name="Account" required="N" />
    <field name="Text" required="N" />
    <field name="OpenClose" required="N" />
    <field name="CustomerOrFirm" required="N" />
    <field name="ClearingFirm" required="N" />
    <field name="ClearingAccount" required="N" />
    <field name="StockLegGiveUp" required="N" />
    <field name="BranchSeqNbr" required="N" />
   </group>
   <field name="AllocType" required="N" />
   <field name="AllocNoOrdersType" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
  </message>
  <message name="AllocationAck" msgtype="P" msgcat="app">
   <field name="ClientID" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="AllocID" required="Y" />
   <field name="TradeDate" required="Y" />
   <field name="TransactTime" required="N" />
   <field name="AllocStatus" required="Y" />
   <field name="AllocRejCode" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
  <message name="Quote" msgtype="S" msgcat="app">
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="Y" />
   <field name="QuoteResponseLevel" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="BidPx" required="N" />
   <field name="OfferPx" required="N" />
   <field name="BidSize" required="N" />
   <field name="OfferSize" required="N" />
   <field name="ValidUntilTime" required="N" />
   <field name="BidSpotRate" required="N" />
   <field name="OfferSpotRate" required="N" />
   <field name="BidForwardPoints" required="N" />
   <field name="OfferForwardPoints" required="N" />
   <field name="TransactTime" required="N" />
   <field name="FutSettDate" required="N" />
   <field name="OrdType" required="N" />
   <field name="FutSettDate2" required="N" />
   <field name="OrderQty2" required="N" />
   <field name="Currency" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <group name="NoLegs" required="N">
    <field name="LegRefID" required="N" />
    <field name="LegSymbol" required="N" />
    <field name="LegSymbolSfx" required="N" />
    <field name="LegSecurityID" required="N" />
    <field name="LegSecurityIDSource" required="N" />
    <group name="NoLegSecurityAltID" required="N">
     <field name="LegSecurityAltID" required="N" />
     <field name="LegSecurityAltIDSource" required="N" />
    </group>
    <field name="LegProduct" required="N" />
    <field name="LegCFICode" required="N" />
    <field name="LegSecurityType" required="N" />
    <field name="LegSecuritySubType" required="N" />
    <field name="LegMaturityMonthYear" required="N" />
    <field name="LegMaturityDate" required="N" />
    <field name="LegCouponPaymentDate" required="N" />
    <field name="LegIssueDate" required="N" />
    <field name="LegRepoCollateralSecurityType" required="N" />
    <field name="LegRepurchaseTerm" required="N" />
    <field name="LegRepurchaseRate" required="N" />
    <field name="LegFactor" required="N" />
    <field name="LegCreditRating" required="N" />
    <field name="LegInstrRegistry" required="N" />
    <field name="LegCountryOfIssue" required="N" />
    <field name="LegStateOrProvinceOfIssue" required="N" />
    <field name="LegLocaleOfIssue" required="N" />
    <field name="LegRedemptionDate" required="N" />
    <field name="LegStrikePrice" required="N" />
    <field name="LegStrikeCurrency" required="N" />
    <field name="LegOptAttribute" required="N" />
    <field name="LegContractMultiplier" required="N" />
    <field name="LegCouponRate" required="N" />
    <field name="LegSecurityExchange" required="N" />
    <field name="LegIssuer" required="N" />
    <field name="EncodedLegIssuerLen" required="N" />
    <field name="EncodedLegIssuer" required="N" />
    <field name="LegSecurityDesc" required="N" />
    <field name="EncodedLegSecurityDescLen" required="N" />
    <field name="EncodedLegSecurityDesc" required="N" />
    <field name="LegRatioQty" required="N" />
    <field name="LegSide" required="N" />
    <field name="LegCurrency" required="N" />
    <field name="LegPool" required="N" />
    <field name="LegDatedDate" required="N" />
    <field name="LegContractSettlMonth" required="N" />
    <field name="LegInterestAccrualDate" required="N" />
    <field name="LegPositionEffect" required="N" />
    <field name="LegPutOrCall" required="N" />
   </group>
   <field name="Account" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="OpenClose" required="N" />
   <field name="CustomerOrFirm" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
  </message>
  <message name="QuoteAcknowledgement" msgtype="b" msgcat="app">
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="N" />
   <field name="QuoteStatus" required="Y" />
   <field name="QuoteRejectReason" required="N" />
   <field name="QuoteResponseLevel" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="Text" required="N" />
   <group name="NoQuoteSets" required="N">
    <field name="QuoteSetID" required="N" />
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingSymbolSfx" required="N" />
    <field name="UnderlyingSecurityID" required="N" />
    <field name="UnderlyingIDSource" required="N" />
    <field name="UnderlyingSecurityType" required="N" />
    <field name="UnderlyingMaturityMonthYear" required="N" />
    <field name="UnderlyingMaturityDay" required="N" />
    <field name="UnderlyingPutOrCall" required="N" />
    <field name="UnderlyingStrikePrice" required="N" />
    <field name="UnderlyingOptAttribute" required="N" />
    <field name="UnderlyingContractMultiplier" required="N" />
    <field name="UnderlyingCouponRate" required="N" />
    <field name="UnderlyingSecurityExchange" required="N" />
    <field name="UnderlyingIssuer" required="N" />
    <field name="EncodedUnderlyingIssuerLen" required="N" />
    <field name="EncodedUnderlyingIssuer" required="N" />
    <field name="UnderlyingSecurityDesc" required="N" />
    <field name="EncodedUnderlyingSecurityDescLen" required="N" />
    <field name="EncodedUnderlyingSecurityDesc" required="N" />
    <field name="TotQuoteEntries" required="N" />
    <group name="NoQuoteEntries" required="N">
     <field name="QuoteEntryID" required="N" />
     <field name="Symbol" required="N" />
     <field name="SymbolSfx" required="N" />
     <field name="SecurityID" required="N" />
     <field name="IDSource" required="N" />
     <field name="SecurityType" required="N" />
     <field name="MaturityMonthYear" required="N" />
     <field name="MaturityDay" required="N" />
     <field name="PutOrCall" required="N" />
     <field name="StrikePrice" required="N" />
     <field name="OptAttribute" required="N" />
     <field name="ContractMultiplier" required="N" />
     <field name="CouponRate" required="N" />
     <field name="SecurityExchange" required="N" />
     <field name="Issuer" required="N" />
     <field name="EncodedIssuerLen" required="N" />
     <field name="EncodedIssuer" required="N" />
     <field name="SecurityDesc" required="N" />
     <field name="EncodedSecurityDescLen" required="N" />
     <field name="EncodedSecurityDesc" required="N" />
     <field name="QuoteEntryRejectReason" required="N" />
    </group>
   </group>
  </message>
  <message name="MassQuote" msgtype="i" msgcat="app">
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="Y" />
   <field name="QuoteResponseLevel" required="N" />
   <field name="DefBidSize" required="N" />
   <field name="DefOfferSize" required="N" />
   <group name="NoQuoteSets" required="Y">
    <field name="QuoteSetID" required="Y" />
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingSymbolSfx" required="N" />
    <field name="UnderlyingSecurityID" required="N" />
    <field name="UnderlyingIDSource" required="N" />
    <field name="UnderlyingSecurityType" required="N" />
    <field name="UnderlyingMaturityMonthYear" required="N" />
    <field name="UnderlyingMaturityDay" required="N" />
    <field name="UnderlyingPutOrCall" required="N" />
    <field name="UnderlyingStrikePrice" required="N" />
    <field name="UnderlyingOptAttribute" required="N" />
    <field name="UnderlyingContractMultiplier" required="N" />
    <field name="UnderlyingCouponRate" required="N" />
    <field name="UnderlyingSecurityExchange" required="N" />
    <field name="UnderlyingIssuer" required="N" />
    <field name="EncodedUnderlyingIssuerLen" required="N" />
    <field name="EncodedUnderlyingIssuer" required="N" />
    <field name="UnderlyingSecurityDesc" required="N" />
    <field name="EncodedUnderlyingSecurityDescLen" required="N" />
    <field name="EncodedUnderlyingSecurityDesc" required="N" />
    <field name="QuoteSetValidUntilTime" required="N" />
    <field name="TotQuoteEntries" required="N" />
    <group name="NoQuoteEntries" required="Y">
     <field name="QuoteEntryID" required="Y" />
     <field name="Symbol" required="N" />
     <field name="SymbolSfx" required="N" />
     <field name="SecurityID" required="N" />
     <field name="IDSource" required="N" />
     <field name="SecurityType" required="N" />
     <field name="MaturityMonthYear" required="N" />
     <field name="MaturityDay" required="N" />
     <field name="PutOrCall" required="N" />
     <field name="StrikePrice" required="N" />
     <field name="OptAttribute" required="N" />
     <field name="ContractMultiplier" required="N" />
     <field name="CouponRate" required="N" />
     <field name="SecurityExchange" required="N" />
     <field name="Issuer" required="N" />
     <field name="EncodedIssuerLen" required="N" />
     <field name="EncodedIssuer" required="N" />
     <field name="SecurityDesc" required="N" />
     <field name="EncodedSecurityDescLen" required="N" />
     <field name="EncodedSecurityDesc" required="N" />
     <field name="BidPx" required="N" />
     <field name="OfferPx" required="N" />
     <field name="BidSize" required="N" />
     <field name="OfferSize" required="N" />
     <field name="ValidUntilTime" required="N" />
     <field name="BidSpotRate" required="N" />
     <field name="OfferSpotRate" required="N" />
     <field name="BidForwardPoints" required="N" />
     <field name="OfferForwardPoints" required="N" />
     <field name="TransactTime" required="N" />
     <field name="TradingSessionID" required="N" />
     <field name="FutSettDate" required="N" />
     <field name="OrdType" required="N" />
     <field name="FutSettDate2" required="N" />
     <field name="OrderQty2" required="N" />
     <field name="Currency" required="N" />
     <field name="MaturityDate" required="N" />
     <field name="CFICode" required="N" />
    </group>
   </group>
   <field name="Account" required="N" />
   <field name="ExecBroker" required="N" />
   <field name="ClearingFirm" required="N" />
   <field name="ClearingAccount" required="N" />
  </message>
  <message name="QuoteCancel" msgtype="Z" msgcat="app">
   <field name="QuoteReqID" required="N" />
   <field name="QuoteID" required="Y" />
   <field name="QuoteCancelType" required="Y" />
   <field name="QuoteResponseLevel" required="N" />
   <field name="TradingSessionID" required="N" />
   <group name="NoQuoteEntries" required="N">
    <field name="Symbol" required="N" />
    <field name="SymbolSfx" required="N" />
    <field name="SecurityID" required="N" />
    <field name="IDSource" required="N" />
    <field name="SecurityType" required="N" />
    <field name="MaturityMonthYear" required="N" />
    <field name="MaturityDay" required="N" />
    <field name="PutOrCall" required="N" />
    <field name="StrikePrice" required="N" />
    <field name="OptAttribute" required="N" />
    <field name="ContractMultiplier" required="N" />
    <field name="CouponRate" required="N" />
    <field name="SecurityExchange" required="N" />
    <field name="Issuer" required="N" />
    <field name="EncodedIssuerLen" required="N" />
    <field name="EncodedIssuer" required="N" />
    <field name="SecurityDesc" required="N" />
    <field name="EncodedSecurityDescLen" required="N" />
    <field name="EncodedSecurityDesc" required="N" />
    <field name="UnderlyingSymbol" required="N" />
    <field name="MaturityDate" required="N" />
    <field name="CFICode" required="N" />
   </group>
   <field name="Symbol" required="N" />
   <field name="SecurityType" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="UnderlyingSymbol" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <field name="PutOrCall" required="N" />
  </message>
  <message name="MarketDataRequest" msgtype="V" msgcat="app">
   <field name="MDReqID" required="Y" />
   <field name="SubscriptionRequestType" required="Y" />
   <field name="MarketDepth" required="N" />
   <field name="MDUpdateType" required="N" />
   <field name="AggregatedBook" required="N" />
   <group name="NoMDEntryTypes" required="N">
    <field name="MDEntryType" required="Y" />
   </group>
   <group name="NoRelatedSym" required="N">
    <field name="Symbol" required="N" />
    <field name="SymbolSfx" required="N" />
    <field name="SecurityID" required="N" />
    <field name="IDSource" required="N" />
    <field name="SecurityType" required="N" />
    <field name="MaturityMonthYear" required="N" />
    <field name="MaturityDay" required="N" />
    <field name="PutOrCall" required="N" />
    <field name="StrikePrice" required="N" />
    <field name="OptAttribute" required="N" />
    <field name="ContractMultiplier" required="N" />
    <field name="CouponRate" required="N" />
    <field name="SecurityExchange" required="N" />
    <field name="Issuer" required="N" />
    <field name="EncodedIssuerLen" required="N" />
    <field name="EncodedIssuer" required="N" />
    <field name="SecurityDesc" required="N" />
    <field name="EncodedSecurityDescLen" required="N" />
    <field name="EncodedSecurityDesc" required="N" />
    <field name="TradingSessionID" required="N" />
    <field name="MaturityDate" required="N" />
    <field name="CFICode" required="N" />
   </group>
  </message>
  <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
   <field name="MDReqID" required="N" />
   <field name="Symbol" required="Y" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="FinancialStatus" required="N" />
   <field name="CorporateAction" required="N" />
   <field name="TotalVolumeTraded" required="N" />
   <group name="NoMDEntries" required="Y">
    <field name="MDEntryType" required="Y" />
    <field name="MDEntryPx" required="Y" />
    <field name="Currency" required="N" />
    <field name="MDEntrySize" required="N" />
    <field name="MDEntryDate" required="N" />
    <field name="MDEntryTime" required="N" />
    <field name="TickDirection" required="N" />
    <field name="MDMkt" required="N" />
    <field name="TradingSessionID" required="N" />
    <field name="QuoteCondition" required="N" />
    <field name="TradeCondition" required="N" />
    <field name="MDEntryOriginator" required="N" />
    <field name="LocationID" required="N" />
    <field name="DeskID" required="N" />
    <field name="OpenCloseSettleFlag" required="N" />
    <field name="TimeInForce" required="N" />
    <field name="ExpireDate" required="N" />
    <field name="ExpireTime" required="N" />
    <field name="MinQty" required="N" />
    <field name="ExecInst" required="N" />
    <field name="SellerDays" required="N" />
    <field name="OrderID" required="N" />
    <field name="QuoteEntryID" required="N" />
    <field name="MDEntryBuyer" required="N" />
    <field name="MDEntrySeller" required="N" />
    <field name="NumberOfOrders" required="N" />
    <field name="MDEntryPositionNo" required="N" />
    <field name="Text" required="N" />
    <field name="EncodedTextLen" required="N" />
    <field name="EncodedText" required="N" />
   </group>
  </message>
  <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
   <field name="MDReqID" required="N" />
   <group name="NoMDEntries" required="Y">
    <field name="MDUpdateAction" required="Y" />
    <field name="DeleteReason" required="N" />
    <field name="MDEntryType" required="N" />
    <field name="MDEntryID" required="N" />
    <field name="MDEntryRefID" required="N" />
    <field name="Symbol" required="N" />
    <field name="SymbolSfx" required="N" />
    <field name="SecurityID" required="N" />
    <field name="IDSource" required="N" />
    <field name="SecurityType" required="N" />
    <field name="MaturityMonthYear" required="N" />
    <field name="MaturityDay" required="N" />
    <field name="PutOrCall" required="N" />
    <field name="StrikePrice" required="N" />
    <field name="OptAttribute" required="N" />
    <field name="ContractMultiplier" required="N" />
    <field name="CouponRate" required="N" />
    <field name="SecurityExchange" required="N" />
    <field name="Issuer" required="N" />
    <field name="EncodedIssuerLen" required="N" />
    <field name="EncodedIssuer" required="N" />
    <field name="SecurityDesc" required="N" />
    <field name="EncodedSecurityDescLen" required="N" />
    <field name="EncodedSecurityDesc" required="N" />
    <field name="FinancialStatus" required="N" />
    <field name="CorporateAction" required="N" />
    <field name="MDEntryPx" required="N" />
    <field name="Currency" required="N" />
    <field name="MDEntrySize" required="N" />
    <field name="MDEntryDate" required="N" />
    <field name="MDEntryTime" required="N" />
    <field name="TickDirection" required="N" />
    <field name="MDMkt" required="N" />
    <field name="TradingSessionID" required="N" />
    <field name="QuoteCondition" required="N" />
    <field name="TradeCondition" required="N" />
    <field name="MDEntryOriginator" required="N" />
    <field name="LocationID" required="N" />
    <field name="DeskID" required="N" />
    <field name="OpenCloseSettleFlag" required="N" />
    <field name="TimeInForce" required="N" />
    <field name="ExpireDate" required="N" />
    <field name="ExpireTime" required="N" />
    <field name="MinQty" required="N" />
    <field name="ExecInst" required="N" />
    <field name="SellerDays" required="N" />
    <field name="OrderID" required="N" />
    <field name="QuoteEntryID" required="N" />
    <field name="MDEntryBuyer" required="N" />
    <field name="MDEntrySeller" required="N" />
    <field name="NumberOfOrders" required="N" />
    <field name="MDEntryPositionNo" required="N" />
    <field name="TotalVolumeTraded" required="N" />
    <field name="Text" required="N" />
    <field name="EncodedTextLen" required="N" />
    <field name="EncodedText" required="N" />
   </group>
  </message>
  <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
   <field name="MDReqID" required="Y" />
   <field name="MDReqRejReason" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
  <message name="SecurityDefinitionRequest" msgtype="c" msgcat="app">
   <field name="SecurityReqID" required="Y" />
   <field name="SecurityRequestType" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Currency" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <field name="TradingSessionID" required="N" />
   <group name="NoRelatedSym" required="N">
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingSymbolSfx" required="N" />
    <field name="UnderlyingSecurityID" required="N" />
    <field name="UnderlyingIDSource" required="N" />
    <field name="UnderlyingSecurityType" required="N" />
    <field name="UnderlyingMaturityMonthYear" required="N" />
    <field name="UnderlyingMaturityDay" required="N" />
    <field name="UnderlyingPutOrCall" required="N" />
    <field name="UnderlyingStrikePrice" required="N" />
    <field name="UnderlyingOptAttribute" required="N" />
    <field name="UnderlyingContractMultiplier" required="N" />
    <field name="UnderlyingCouponRate" required="N" />
    <field name="UnderlyingSecurityExchange" required="N" />
    <field name="UnderlyingIssuer" required="N" />
    <field name="EncodedUnderlyingIssuerLen" required="N" />
    <field name="EncodedUnderlyingIssuer" required="N" />
    <field name="UnderlyingSecurityDesc" required="N" />
    <field name="EncodedUnderlyingSecurityDescLen" required="N" />
    <field name="EncodedUnderlyingSecurityDesc" required="N" />
    <field name="RatioQty" required="N" />
    <field name="Side" required="N" />
    <field name="UnderlyingCurrency" required="N" />
   </group>
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
   <field name="SubscriptionRequestType" required="N" />
  </message>
  <message name="SecurityDefinition" msgtype="d" msgcat="app">
   <field name="SecurityReqID" required="Y" />
   <field name="SecurityResponseID" required="Y" />
   <field name="SecurityResponseType" required="N" />
   <field name="TotNoRelatedSym" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Currency" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
   <group name="NoRelatedSym" required="N">
    <field name="UnderlyingSymbol" required="N" />
    <field name="UnderlyingSymbolSfx" required="N" />
    <field name="UnderlyingSecurityID" required="N" />
    <field name="UnderlyingIDSource" required="N" />
    <field name="UnderlyingSecurityType" required="N" />
    <field name="UnderlyingMaturityMonthYear" required="N" />
    <field name="UnderlyingMaturityDay" required="N" />
    <field name="UnderlyingPutOrCall" required="N" />
    <field name="UnderlyingStrikePrice" required="N" />
    <field name="UnderlyingOptAttribute" required="N" />
    <field name="UnderlyingContractMultiplier" required="N" />
    <field name="UnderlyingCouponRate" required="N" />
    <field name="UnderlyingSecurityExchange" required="N" />
    <field name="UnderlyingIssuer" required="N" />
    <field name="EncodedUnderlyingIssuerLen" required="N" />
    <field name="EncodedUnderlyingIssuer" required="N" />
    <field name="UnderlyingSecurityDesc" required="N" />
    <field name="EncodedUnderlyingSecurityDescLen" required="N" />
    <field name="EncodedUnderlyingSecurityDesc" required="N" />
    <field name="RatioQty" required="N" />
    <field name="Side" required="N" />
    <field name="UnderlyingCurrency" required="N" />
   </group>
  </message>
  <message name="SecurityStatusRequest" msgtype="e" msgcat="app">
   <field name="SecurityStatusReqID" required="Y" />
   <field name="Symbol" required="N" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Currency" required="N" />
   <field name="SubscriptionRequestType" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="MaturityDate" required="N" />
   <field name="CFICode" required="N" />
  </message>
  <message name="SecurityStatus" msgtype="f" msgcat="app">
   <field name="SecurityStatusReqID" required="N" />
   <field name="Symbol" required="Y" />
   <field name="SymbolSfx" required="N" />
   <field name="SecurityID" required="N" />
   <field name="IDSource" required="N" />
   <field name="SecurityType" required="N" />
   <field name="MaturityMonthYear" required="N" />
   <field name="MaturityDay" required="N" />
   <field name="PutOrCall" required="N" />
   <field name="StrikePrice" required="N" />
   <field name="OptAttribute" required="N" />
   <field name="ContractMultiplier" required="N" />
   <field name="CouponRate" required="N" />
   <field name="SecurityExchange" required="N" />
   <field name="Issuer" required="N" />
   <field name="EncodedIssuerLen" required="N" />
   <field name="EncodedIssuer" required="N" />
   <field name="SecurityDesc" required="N" />
   <field name="EncodedSecurityDescLen" required="N" />
   <field name="EncodedSecurityDesc" required="N" />
   <field name="Currency" required="N" />
   <field name="TradingSessionID" required="N" />
   <field name="UnsolicitedIndicator" required="N" />
   <field name="SecurityTradingStatus" required="N" />
   <field name="FinancialStatus" required="N" />
   <field name="CorporateAction" required="N" />
   <field name="HaltReason" required="N" />
   <field name="InViewOfCommon" required="N" />
   <field name="DueToRelated" required="N" />
   <field name="BuyVolume" required="N" />
   <field name="SellVolume" required="N" />
   <field name="HighPx" required="N" />
   <field name="LowPx" required="N" />
   <field name="LastPx" required="N" />
   <field name="TransactTime" required="N" />
   <field name="Adjustment" required="N" />
  </message>
  <message name="TradingSessionStatusRequest" msgtype="g" msgcat="app">
   <field name="TradSesReqID" required="Y" />
   <field name="TradingSessionID" required="N" />
   <field name="TradSesMethod" required="N" />
   <field name="TradSesMode" required="N" />
   <field name="SubscriptionRequestType" required="N" />
  </message>
  <message name="TradingSessionStatus" msgtype="h" msgcat="app">
   <field name="TradSesReqID" required="N" />
   <field name="TradingSessionID" required="Y" />
   <field name="TradSesMethod" required="N" />
   <field name="TradSesMode" required="N" />
   <field name="UnsolicitedIndicator" required="N" />
   <field name="TradSesStatus" required="Y" />
   <field name="TradSesStartTime" required="N" />
   <field name="TradSesOpenTime" required="N" />
   <field name="TradSesPreCloseTime" required="N" />
   <field name="TradSesCloseTime" required="N" />
   <field name="TradSesEndTime" required="N" />
   <field name="TotalVolumeTraded" required="N" />
   <field name="Text" required="N" />
   <field name="EncodedTextLen" required="N" />
   <field name="EncodedText" required="N" />
  </message>
 </messages>
 <trailer>
  <field name="SignatureLength" required="N" />
  <field name="Signature" required="N" />
  <field name="CheckSum" required="Y" />
 </trailer>
 <components />
 <fields>
  <field number="1" name="Account" type="STRING" />
  <field number="6" name="AvgPx" type="FLOAT" />
  <field number="7" name="BeginSeqNo" type="INT" />
  <field number="8" name="BeginString" type="STRING" />
  <field number="9" name="BodyLength" type="INT" />
  <field number="10" name="CheckSum" type="STRING" />
  <field number="11" name="ClOrdID" type="STRING" />
  <field number="12" name="Commission" type="FLOAT" />
  <field number="13" name="CommType" type="CHAR" />
  <field number="14" name="CumQty" type="FLOAT" />
  <field number="15" name="Currency" type="STRING" />
  <field number="16" name="EndSeqNo" type="INT" />
  <field number="17" name="ExecID" type="STRING" />
  <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
   <value enum="A" />
   <value enum="B" />
   <value enum="C" />
   <value enum="D" />
   <value enum="E" />
   <value enum="F" />
   <value enum="G" />
   <value enum="H" />
   <value enum="I" />
   <value enum="L" />
   <value enum="M" />
   <value enum="N" />
   <value enum="O" />
   <value enum="P" />
   <value enum="Q" />
   <value enum="R" />
   <value enum="S" />
   <value enum="T" />
   <value enum="U" />
   <value enum="V" />
   <value enum="W" />
   <value enum="f" />
   <value enum="h" />
  </field>
  <field number="19" name="ExecRefID" type="STRING" />
  <field number="20" name="ExecTransType" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
  </field>
  <field number="21" name="HandlInst" type="CHAR">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
  </field>
  <field number="22" name="IDSource" type="STRING" />
  <field number="23" name="IOIid" type="STRING" />
  <field number="29" name="LastCapacity" type="CHAR" />
  <field number="30" name="LastMkt" type="STRING" />
  <field number="31" name="LastPx" type="FLOAT" />
  <field number="32" name="LastShares" type="FLOAT" />
  <field number="34" name="MsgSeqNum" type="INT" />
  <field number="35" name="MsgType" type="STRING" />
  <field number="36" name="NewSeqNo" type="INT" />
  <field number="37" name="OrderID" type="STRING" />
  <field number="38" name="OrderQty" type="FLOAT" />
  <field number="39" name="OrdStatus" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
   <value enum="A" />
   <value enum="B" />
   <value enum="C" />
   <value enum="D" />
   <value enum="E" />
  </field>
  <field number="40" name="OrdType" type="CHAR">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
   <value enum="A" />
   <value enum="B" />
   <value enum="C" />
   <value enum="D" />
   <value enum="E" />
   <value enum="F" />
   <value enum="G" />
   <value enum="H" />
   <value enum="I" />
   <value enum="P" />
  </field>
  <field number="41" name="OrigClOrdID" type="STRING" />
  <field number="43" name="PossDupFlag" type="BOOLEAN" />
  <field number="44" name="Price" type="FLOAT" />
  <field number="45" name="RefSeqNum" type="INT" />
  <field number="47" name="Rule80A" type="CHAR" />
  <field number="48" name="SecurityID" type="STRING" />
  <field number="49" name="SenderCompID" type="STRING" />
  <field number="50" name="SenderSubID" type="STRING" />
  <field number="52" name="SendingTime" type="UTCTIMESTAMP" />
  <field number="53" name="Shares" type="FLOAT" />
  <field number="54" name="Side" type="CHAR">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
   <value enum="B" />
   <value enum="C" />
  </field>
  <field number="55" name="Symbol" type="STRING" />
  <field number="56" name="TargetCompID" type="STRING" />
  <field number="57" name="TargetSubID" type="STRING" />
  <field number="58" name="Text" type="STRING" />
  <field number="59" name="TimeInForce" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
  </field>
  <field number="60" name="TransactTime" type="UTCTIMESTAMP" />
  <field number="62" name="ValidUntilTime" type="UTCTIMESTAMP" />
  <field number="63" name="SettlmntTyp" type="CHAR" />
  <field number="64" name="FutSettDate" type="LOCALMKTDATE" />
  <field number="65" name="SymbolSfx" type="STRING" />
  <field number="66" name="ListID" type="STRING" />
  <field number="70" name="AllocID" type="STRING" />
  <field number="71" name="AllocTransType" type="CHAR" />
  <field number="72" name="RefAllocID" type="STRING" />
  <field number="73" name="NoOrders" type="INT" />
  <field number="74" name="AvgPrxPrecision" type="INT" />
  <field number="75" name="TradeDate" type="LOCALMKTDATE" />
  <field number="76" name="ExecBroker" type="STRING" />
  <field number="77" name="OpenClose" type="CHAR">
   <value enum="C" />
   <value enum="O" />
  </field>
  <field number="78" name="NoAllocs" type="INT" />
  <field number="79" name="AllocAccount" type="STRING" />
  <field number="80" name="AllocShares" type="FLOAT" />
  <field number="81" name="ProcessCode" type="CHAR" />
  <field number="87" name="AllocStatus" type="INT" />
  <field number="88" name="AllocRejCode" type="INT" />
  <field number="89" name="Signature" type="DATA" />
  <field number="90" name="SecureDataLen" type="INT" />
  <field number="91" name="SecureData" type="DATA" />
  <field number="92" name="BrokerOfCredit" type="STRING" />
  <field number="93" name="SignatureLength" type="INT" />
  <field number="95" name="RawDataLength" type="INT" />
  <field number="96" name="RawData" type="DATA" />
  <field number="97" name="PossResend" type="BOOLEAN" />
  <field number="98" name="EncryptMethod" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
  </field>
  <field number="99" name="StopPx" type="FLOAT" />
  <field number="100" name="ExDestination" type="STRING" />
  <field number="102" name="CxlRejReason" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
  </field>
  <field number="103" name="OrdRejReason" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="11" />
   <value enum="13" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="99" />
  </field>
  <field number="105" name="WaveNo" type="STRING" />
  <field number="106" name="Issuer" type="STRING" />
  <field number="107" name="SecurityDesc" type="STRING" />
  <field number="108" name="HeartBtInt" type="INT" />
  <field number="109" name="ClientID" type="STRING" />
  <field number="110" name="MinQty" type="FLOAT" />
  <field number="111" name="MaxFloor" type="FLOAT" />
  <field number="112" name="TestReqID" type="STRING" />
  <field number="113" name="ReportToExch" type="BOOLEAN" />
  <field number="114" name="LocateReqd" type="BOOLEAN" />
  <field number="115" name="OnBehalfOfCompID" type="STRING" />
  <field number="116" name="OnBehalfOfSubID" type="STRING" />
  <field number="117" name="QuoteID" type="STRING" />
  <field number="118" name="NetMoney" type="FLOAT" />
  <field number="119" name="SettlCurrAmt" type="FLOAT" />
  <field number="120" name="SettlCurrency" type="STRING" />
  <field number="121" name="ForexReq" type="BOOLEAN" />
  <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP" />
  <field number="123" name="GapFillFlag" type="BOOLEAN" />
  <field number="124" name="NoExecs" type="INT" />
  <field number="126" name="ExpireTime" type="UTCTIMESTAMP" />
  <field number="128" name="DeliverToCompID" type="STRING" />
  <field number="129" name="DeliverToSubID" type="STRING" />
  <field number="131" name="QuoteReqID" type="STRING" />
  <field number="132" name="BidPx" type="FLOAT" />
  <field number="133" name="OfferPx" type="FLOAT" />
  <field number="134" name="BidSize" type="FLOAT" />
  <field number="135" name="OfferSize" type="FLOAT" />
  <field number="136" name="NoMiscFees" type="INT" />
  <field number="137" name="MiscFeeAmt" type="FLOAT" />
  <field number="138" name="MiscFeeCurr" type="STRING" />
  <field number="139" name="MiscFeeType" type="STRING" />
  <field number="140" name="PrevClosePx" type="FLOAT" />
  <field number="141" name="ResetSeqNumFlag" type="BOOLEAN" />
  <field number="142" name="SenderLocationID" type="STRING" />
  <field number="143" name="TargetLocationID" type="STRING" />
  <field number="144" name="OnBehalfOfLocationID" type="STRING" />
  <field number="145" name="DeliverToLocationID" type="STRING" />
  <field number="146" name="NoRelatedSym" type="INT" />
  <field number="150" name="ExecType" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
   <value enum="A" />
   <value enum="B" />
   <value enum="C" />
   <value enum="D" />
   <value enum="E" />
  </field>
  <field number="151" name="LeavesQty" type="FLOAT" />
  <field number="152" name="CashOrderQty" type="FLOAT" />
  <field number="153" name="AllocAvgPx" type="FLOAT" />
  <field number="154" name="AllocNetMoney" type="FLOAT" />
  <field number="155" name="SettlCurrFxRate" type="FLOAT" />
  <field number="156" name="SettlCurrFxRateCalc" type="CHAR" />
  <field number="157" name="NumDaysInterest" type="INT" />
  <field number="158" name="AccruedInterestRate" type="FLOAT" />
  <field number="159" name="AccruedInterestAmt" type="FLOAT" />
  <field number="160" name="SettlInstMode" type="CHAR" />
  <field number="161" name="AllocText" type="STRING" />
  <field number="167" name="SecurityType" type="STRING">
   <value enum="?" />
   <value enum="BA" />
   <value enum="CB" />
   <value enum="CD" />
   <value enum="CMO" />
   <value enum="CORP" />
   <value enum="CP" />
   <value enum="CPP" />
   <value enum="CS" />
   <value enum="FHA" />
   <value enum="FHL" />
   <value enum="FN" />
   <value enum="FOR" />
   <value enum="FUT" />
   <value enum="GN" />
   <value enum="GOVT" />
   <value enum="IET" />
   <value enum="MF" />
   <value enum="MIO" />
   <value enum="MLEG" />
   <value enum="MPO" />
   <value enum="MPP" />
   <value enum="MPT" />
   <value enum="MUNI" />
   <value enum="NONE" />
   <value enum="OPT" />
   <value enum="PS" />
   <value enum="RP" />
   <value enum="RVRP" />
   <value enum="SL" />
   <value enum="TD" />
   <value enum="USTB" />
   <value enum="WAR" />
   <value enum="ZOO" />
  </field>
  <field number="168" name="EffectiveTime" type="UTCTIMESTAMP" />
  <field number="188" name="BidSpotRate" type="FLOAT" />
  <field number="189" name="BidForwardPoints" type="FLOAT" />
  <field number="190" name="OfferSpotRate" type="FLOAT" />
  <field number="191" name="OfferForwardPoints" type="FLOAT" />
  <field number="192" name="OrderQty2" type="FLOAT" />
  <field number="193" name="FutSettDate2" type="LOCALMKTDATE" />
  <field number="194" name="LastSpotRate" type="FLOAT" />
  <field number="195" name="LastForwardPoints" type="FLOAT" />
  <field number="196" name="AllocLinkID" type="STRING" />
  <field number="197" name="AllocLinkType" type="INT" />
  <field number="198" name="SecondaryOrderID" type="STRING" />
  <field number="200" name="MaturityMonthYear" type="MONTHYEAR" />
  <field number="201" name="PutOrCall" type="INT">
   <value enum="0" />
   <value enum="1" />
  </field>
  <field number="202" name="StrikePrice" type="FLOAT" />
  <field number="203" name="CoveredOrUncovered" type="INT" />
  <field number="204" name="CustomerOrFirm" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="7" />
   <value enum="8" />
  </field>
  <field number="205" name="MaturityDay" type="INT" />
  <field number="206" name="OptAttribute" type="CHAR" />
  <field number="207" name="SecurityExchange" type="STRING" />
  <field number="208" name="NotifyBrokerOfCredit" type="BOOLEAN" />
  <field number="209" name="AllocHandlInst" type="INT" />
  <field number="210" name="MaxShow" type="FLOAT" />
  <field number="211" name="PegDifference" type="FLOAT" />
  <field number="212" name="XmlDataLen" type="INT" />
  <field number="213" name="XmlData" type="DATA" />
  <field number="223" name="CouponRate" type="FLOAT" />
  <field number="224" name="CouponPaymentDate" type="LOCALMKTDATE" />
  <field number="225" name="IssueDate" type="LOCALMKTDATE" />
  <field number="226" name="RepurchaseTerm" type="INT" />
  <field number="227" name="RepurchaseRate" type="FLOAT" />
  <field number="228" name="Factor" type="FLOAT" />
  <field number="229" name="TradeOriginationDate" type="LOCALMKTDATE" />
  <field number="231" name="ContractMultiplier" type="FLOAT" />
  <field number="239" name="RepoCollateralSecurityType" type="STRING" />
  <field number="240" name="RedemptionDate" type="LOCALMKTDATE" />
  <field number="241" name="UnderlyingCouponPaymentDate" type="LOCALMKTDATE" />
  <field number="242" name="UnderlyingIssueDate" type="LOCALMKTDATE" />
  <field number="243" name="UnderlyingRepoCollateralSecurityType" type="STRING" />
  <field number="244" name="UnderlyingRepurchaseTerm" type="INT" />
  <field number="245" name="UnderlyingRepurchaseRate" type="FLOAT" />
  <field number="246" name="UnderlyingFactor" type="FLOAT" />
  <field number="247" name="UnderlyingRedemptionDate" type="LOCALMKTDATE" />
  <field number="248" name="LegCouponPaymentDate" type="LOCALMKTDATE" />
  <field number="249" name="LegIssueDate" type="LOCALMKTDATE" />
  <field number="250" name="LegRepoCollateralSecurityType" type="STRING" />
  <field number="251" name="LegRepurchaseTerm" type="INT" />
  <field number="252" name="LegRepurchaseRate" type="FLOAT" />
  <field number="253" name="LegFactor" type="FLOAT" />
  <field number="254" name="LegRedemptionDate" type="LOCALMKTDATE" />
  <field number="255" name="CreditRating" type="STRING" />
  <field number="256" name="UnderlyingCreditRating" type="STRING" />
  <field number="257" name="LegCreditRating" type="STRING" />
  <field number="262" name="MDReqID" type="STRING" />
  <field number="263" name="SubscriptionRequestType" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
  </field>
  <field number="264" name="MarketDepth" type="INT" />
  <field number="265" name="MDUpdateType" type="INT">
   <value enum="0" />
   <value enum="1" />
  </field>
  <field number="266" name="AggregatedBook" type="BOOLEAN" />
  <field number="267" name="NoMDEntryTypes" type="INT" />
  <field number="268" name="NoMDEntries" type="INT" />
  <field number="269" name="MDEntryType" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
  </field>
  <field number="270" name="MDEntryPx" type="FLOAT" />
  <field number="271" name="MDEntrySize" type="FLOAT" />
  <field number="272" name="MDEntryDate" type="LOCALMKTDATE" />
  <field number="273" name="MDEntryTime" type="STRING" />
  <field number="274" name="TickDirection" type="CHAR" />
  <field number="275" name="MDMkt" type="STRING" />
  <field number="276" name="QuoteCondition" type="MULTIPLEVALUESTRING">
   <value enum="A" />
   <value enum="B" />
   <value enum="C" />
   <value enum="D" />
   <value enum="E" />
   <value enum="F" />
   <value enum="G" />
   <value enum="H" />
   <value enum="I" />
  </field>
  <field number="277" name="TradeCondition" type="MULTIPLEVALUESTRING" />
  <field number="278" name="MDEntryID" type="STRING" />
  <field number="279" name="MDUpdateAction" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
  </field>
  <field number="280" name="MDEntryRefID" type="STRING" />
  <field number="281" name="MDReqRejReason" type="CHAR">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
  </field>
  <field number="282" name="MDEntryOriginator" type="STRING" />
  <field number="283" name="LocationID" type="STRING" />
  <field number="284" name="DeskID" type="STRING" />
  <field number="285" name="DeleteReason" type="CHAR" />
  <field number="286" name="OpenCloseSettleFlag" type="MULTIPLEVALUESTRING" />
  <field number="287" name="SellerDays" type="INT" />
  <field number="288" name="MDEntryBuyer" type="STRING" />
  <field number="289" name="MDEntrySeller" type="STRING" />
  <field number="290" name="MDEntryPositionNo" type="INT" />
  <field number="291" name="FinancialStatus" type="MULTIPLEVALUESTRING" />
  <field number="292" name="CorporateAction" type="MULTIPLEVALUESTRING" />
  <field number="293" name="DefBidSize" type="FLOAT" />
  <field number="294" name="DefOfferSize" type="FLOAT" />
  <field number="295" name="NoQuoteEntries" type="INT" />
  <field number="296" name="NoQuoteSets" type="INT" />
  <field number="297" name="QuoteStatus" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
  </field>
  <field number="298" name="QuoteCancelType" type="INT">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
  </field>
  <field number="299" name="QuoteEntryID" type="STRING" />
  <field number="300" name="QuoteRejectReason" type="INT">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
  </field>
  <field number="301" name="QuoteResponseLevel" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
  </field>
  <field number="302" name="QuoteSetID" type="STRING" />
  <field number="304" name="TotQuoteEntries" type="INT" />
  <field number="305" name="UnderlyingIDSource" type="STRING" />
  <field number="306" name="UnderlyingIssuer" type="STRING" />
  <field number="307" name="UnderlyingSecurityDesc" type="STRING" />
  <field number="308" name="UnderlyingSecurityExchange" type="STRING" />
  <field number="309" name="UnderlyingSecurityID" type="STRING" />
  <field number="310" name="UnderlyingSecurityType" type="STRING" />
  <field number="311" name="UnderlyingSymbol" type="STRING" />
  <field number="312" name="UnderlyingSymbolSfx" type="STRING" />
  <field number="313" name="UnderlyingMaturityMonthYear" type="MONTHYEAR" />
  <field number="314" name="UnderlyingMaturityDay" type="INT" />
  <field number="315" name="UnderlyingPutOrCall" type="INT" />
  <field number="316" name="UnderlyingStrikePrice" type="FLOAT" />
  <field number="317" name="UnderlyingOptAttribute" type="CHAR" />
  <field number="318" name="UnderlyingCurrency" type="STRING" />
  <field number="319" name="RatioQty" type="FLOAT" />
  <field number="320" name="SecurityReqID" type="STRING" />
  <field number="321" name="SecurityRequestType" type="INT" />
  <field number="322" name="SecurityResponseID" type="STRING" />
  <field number="323" name="SecurityResponseType" type="INT" />
  <field number="324" name="SecurityStatusReqID" type="STRING" />
  <field number="325" name="UnsolicitedIndicator" type="BOOLEAN" />
  <field number="326" name="SecurityTradingStatus" type="INT" />
  <field number="327" name="HaltReason" type="CHAR" />
  <field number="328" name="InViewOfCommon" type="BOOLEAN" />
  <field number="329" name="DueToRelated" type="BOOLEAN" />
  <field number="330" name="BuyVolume" type="FLOAT" />
  <field number="331" name="SellVolume" type="FLOAT" />
  <field number="332" name="HighPx" type="FLOAT" />
  <field number="333" name="LowPx" type="FLOAT" />
  <field number="334" name="Adjustment" type="INT" />
  <field number="335" name="TradSesReqID" type="STRING" />
  <field number="336" name="TradingSessionID" type="STRING" />
  <field number="337" name="ContraTrader" type="STRING" />
  <field number="338" name="TradSesMethod" type="INT" />
  <field number="339" name="TradSesMode" type="INT" />
  <field number="340" name="TradSesStatus" type="INT" />
  <field number="341" name="TradSesStartTime" type="UTCTIMESTAMP" />
  <field number="342" name="TradSesOpenTime" type="UTCTIMESTAMP" />
  <field number="343" name="TradSesPreCloseTime" type="UTCTIMESTAMP" />
  <field number="344" name="TradSesCloseTime" type="UTCTIMESTAMP" />
  <field number="345" name="TradSesEndTime" type="UTCTIMESTAMP" />
  <field number="346" name="NumberOfOrders" type="INT" />
  <field number="347" name="MessageEncoding" type="STRING" />
  <field number="348" name="EncodedIssuerLen" type="INT" />
  <field number="349" name="EncodedIssuer" type="DATA" />
  <field number="350" name="EncodedSecurityDescLen" type="INT" />
  <field number="351" name="EncodedSecurityDesc" type="DATA" />
  <field number="354" name="EncodedTextLen" type="INT" />
  <field number="355" name="EncodedText" type="DATA" />
  <field number="360" name="EncodedAllocTextLen" type="INT" />
  <field number="361" name="EncodedAllocText" type="DATA" />
  <field number="362" name="EncodedUnderlyingIssuerLen" type="INT" />
  <field number="363" name="EncodedUnderlyingIssuer" type="DATA" />
  <field number="364" name="EncodedUnderlyingSecurityDescLen" type="INT" />
  <field number="365" name="EncodedUnderlyingSecurityDesc" type="DATA" />
  <field number="366" name="AllocPrice" type="FLOAT" />
  <field number="367" name="QuoteSetValidUntilTime" type="UTCTIMESTAMP" />
  <field number="368" name="QuoteEntryRejectReason" type="INT">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
  </field>
  <field number="369" name="LastMsgSeqNumProcessed" type="INT" />
  <field number="370" name="OnBehalfOfSendingTime" type="UTCTIMESTAMP" />
  <field number="371" name="RefTagID" type="INT" />
  <field number="372" name="RefMsgType" type="STRING" />
  <field number="373" name="SessionRejectReason" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="10" />
   <value enum="11" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="6" />
   <value enum="7" />
   <value enum="8" />
   <value enum="9" />
  </field>
  <field number="375" name="ContraBroker" type="STRING" />
  <field number="376" name="ComplianceID" type="STRING" />
  <field number="377" name="SolicitedFlag" type="BOOLEAN" />
  <field number="378" name="ExecRestatementReason" type="INT" />
  <field number="379" name="BusinessRejectRefID" type="STRING" />
  <field number="380" name="BusinessRejectReason" type="INT">
   <value enum="0" />
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
   <value enum="4" />
   <value enum="5" />
   <value enum="99" />
  </field>
  <field number="381" name="GrossTradeAmt" type="FLOAT" />
  <field number="382" name="NoContraBrokers" type="INT" />
  <field number="383" name="MaxMessageSize" type="INT" />
  <field number="384" name="NoMsgTypes" type="INT" />
  <field number="385" name="MsgDirection" type="CHAR" />
  <field number="386" name="NoTradingSessions" type="INT" />
  <field number="387" name="TotalVolumeTraded" type="FLOAT" />
  <field number="388" name="DiscretionInst" type="CHAR" />
  <field number="389" name="DiscretionOffset" type="FLOAT" />
  <field number="393" name="TotNoRelatedSym" type="INT" />
  <field number="423" name="PriceType" type="INT" />
  <field number="424" name="DayOrderQty" type="FLOAT" />
  <field number="425" name="DayCumQty" type="FLOAT" />
  <field number="426" name="DayAvgPx" type="FLOAT" />
  <field number="427" name="GTBookingInst" type="INT" />
  <field number="432" name="ExpireDate" type="LOCALMKTDATE" />
  <field number="434" name="CxlRejResponseTo" type="CHAR">
   <value enum="1" />
   <value enum="2" />
  </field>
  <field number="435" name="UnderlyingCouponRate" type="FLOAT" />
  <field number="436" name="UnderlyingContractMultiplier" type="FLOAT" />
  <field number="437" name="ContraTradeQty" type="FLOAT" />
  <field number="438" name="ContraTradeTime" type="UTCTIMESTAMP" />
  <field number="439" name="ClearingFirm" type="STRING" />
  <field number="440" name="ClearingAccount" type="STRING" />
  <field number="442" name="MultiLegReportingType" type="CHAR">
   <value enum="1" />
   <value enum="2" />
   <value enum="3" />
  </field>
  <field number="447" name="PartyIDSource" type="CHAR" />
  <field number="448" name="PartyID" type="STRING" />
  <field number="452" name="PartyRole" type="INT" />
  <field number="453" name="NoPartyIDs" type="INT" />
  <field number="454" name="NoSecurityAltID" type="INT" />
  <field number="455" name="SecurityAltID" type="STRING" />
  <field number="456" name="SecurityAltIDSource" type="STRING" />
  <field number="457" name="NoUnderlyingSecurityAltID" type="INT" />
  <field number="458" name="UnderlyingSecurityAltID" type="STRING" />
  <field number="459" name="UnderlyingSecurityAltIDSource" type="STRING" />
  <field number="460" name="Product" type="INT" />
  <field number="461" name="CFICode" type="STRING" />
  <field number="462" name="UnderlyingProduct" type="INT" />
  <field number="463" name="UnderlyingCFICode" type="STRING" />
  <field number="467" name="IndividualAllocID" type="STRING" />
  <field number="468" name="RoundingDirection" type="CHAR" />
  <field number="469" name="RoundingModulus" type="FLOAT" />
  <field number="470" name="CountryOfIssue" type="STRING" />
  <field number="471" name="StateOrProvinceOfIssue" type="STRING" />
  <field number="472" name="LocaleOfIssue" type="STRING" />
  <field number="479" name="CommCurrency" type="STRING" />
  <field number="480" name="CancellationRights" type="CHAR" />
  <field number="481" name="MoneyLaunderingStatus" type="CHAR" />
  <field number="494" name="Designation" type="STRING" />
  <field number="497" name="FundRenewWaiv" type="CHAR" />
  <field number="513" name="RegistID" type="STRING" />
  <field number="516" name="OrderPercent" type="FLOAT" />
  <field number="523" name="PartySubID" type="STRING" />
  <field number="524" name="NestedPartyID" type="STRING" />
  <field number="525" name="NestedPartyIDSource" type="CHAR" />
  <field number="526" name="SecondaryClOrdID" type="STRING" />
  <field number="528" name="OrderCapacity" type="CHAR" />
  <field number="529" name="OrderRestrictions" type="MULTIPLEVALUESTRING" />
  <field number="530" name="MassCancelRequestType" type="CHAR" />
  <field number="538" name="NestedPartyRole" type="INT" />
  <field number="539" name="NoNestedPartyIDs" type="INT" />
  <field number="541" name="MaturityDate" type="LOCALMKTDATE" />
  <field number="542" name="UnderlyingMaturityDate" type="LOCALMKTDATE" />
  <field number="543" name="InstrRegistry" type="STRING" />
  <field number="544" name="CashMargin" type="CHAR" />
  <field number="545" name="NestedPartySubID" type="STRING" />
  <field number="553" name="Username" type="STRING" />
  <field number="554" name="Password" type="STRING" />
  <field number="555" name="NoLegs" type="INT" />
  <field number="556" name="LegCurrency" type="STRING" />
  <field number="563" name="MultiLegRptTypeReq" type="INT" />
  <field number="564" name="LegPositionEffect" type="CHAR" />
  <field number="565" name="LegCoveredOrUncovered" type="INT" />
  <field number="566" name="LegPrice" type="FLOAT" />
  <field number="581" name="AccountType" type="INT" />
  <field number="582" name="CustOrderCapacity" type="INT" />
  <field number="583" name="ClOrdLinkID" type="STRING" />
  <field number="586" name="OrigOrdModTime" type="UTCTIMESTAMP" />
  <field number="587" name="LegSettlType" type="CHAR" />
  <field number="588" name="LegSettlDate" type="LOCALMKTDATE" />
  <field number="589" name="DayBookingInst" type="CHAR" />
  <field number="590" name="BookingUnit" type="CHAR" />
  <field number="591" name="PreallocMethod" type="CHAR" />
  <field number="592" name="UnderlyingCountryOfIssue" type="STRING" />
  <field number="593" name="UnderlyingStateOrProvinceOfIssue" type="STRING" />
  <field number="594" name="UnderlyingLocaleOfIssue" type="STRING" />
  <field number="595" name="UnderlyingInstrRegistry" type="STRING" />
  <field number="596" name="LegCountryOfIssue" type="STRING" />
  <field number="597" name="LegStateOrProvinceOfIssue" type="STRING" />
  <field number="598" name="LegLocaleOfIssue" type="STRING" />
  <field number="599" name="LegInstrRegistry" type="STRING" />
  <field number="600" name="LegSymbol" type="STRING" />
  <field number="601" name="LegSymbolSfx" type="STRING" />
  <field number="602" name="LegSecurityID" type="STRING" />
  <field number="603" name="LegSecurityIDSource" type="STRING" />
  <field number="604" name="NoLegSecurityAltID" type="INT" />
  <field number="605" name="LegSecurityAltID" type="STRING" />
  <field number="606" name="LegSecurityAltIDSource" type="STRING" />
  <field number="607" name="LegProduct" type="INT" />
  <field number="608" name="LegCFICode" type="STRING" />
  <field number="609" name="LegSecurityType" type="STRING" />
  <field number="610" name="LegMaturityMonthYear" type="MONTHYEAR" />
  <field number="611" name="LegMaturityDate" type="LOCALMKTDATE" />
  <field number="612" name="LegStrikePrice" type="FLOAT" />
  <field number="613" name="LegOptAttribute" type="CHAR" />
  <field number="614" name="LegContractMultiplier" type="FLOAT" />
  <field number="615" name="LegCouponRate" type="FLOAT" />
  <field number="616" name="LegSecurityExchange" type="STRING" />
  <field number="617" name="LegIssuer" type="STRING" />
  <field number="618" name="EncodedLegIssuerLen" type="INT" />
  <field number="619" name="EncodedLegIssuer" type="DATA" />
  <field number="620" name="LegSecurityDesc" type="STRING" />
  <field number="621" name="EncodedLegSecurityDescLen" type="INT" />
  <field number="622" name="EncodedLegSecurityDesc" type="DATA" />
  <field number="623" name="LegRatioQty" type="FLOAT" />
  <field number="624" name="LegSide" type="CHAR" />
  <field number="625" name="TradingSessionSubID" type="STRING" />
  <field number="626" name="AllocType" type="INT" />
  <field number="635" name="ClearingFeeIndicator" type="STRING" />
  <field number="654" name="LegRefID" type="STRING" />
  <field number="660" name="AcctIDSource" type="INT" />
  <field number="661" name="AllocAcctIDSource" type="INT" />
  <field number="667" name="ContractSettlMonth" type="MONTHYEAR" />
  <field number="670" name="NoLegAllocs" type="INT" />
  <field number="671" name="LegAllocAccount" type="STRING" />
  <field number="672" name="LegIndividualAllocID" type="STRING" />
  <field number="673" name="LegAllocQty" type="FLOAT" />
  <field number="674" name="LegAllocAcctIDSource" type="STRING" />
  <field number="675" name="LegSettlCurrency" type="STRING" />
  <field number="683" name="NoLegStipulations" type="INT" />
  <field number="687" name="LegQty" type="FLOAT" />
  <field number="688" name="LegStipulationType" type="STRING" />
  <field number="689" name="LegStipulationValue" type="STRING" />
  <field number="690" name="LegSwapType" type="INT" />
  <field number="691" name="Pool" type="STRING" />
  <field number="711" name="NoUnderlyings" type="INT" />
  <field number="736" name="AllocSettlCurrency" type="STRING" />
  <field number="739" name="LegDatedDate" type="LOCALMKTDATE" />
  <field number="740" name="LegPool" type="STRING" />
  <field number="756" name="NoNested2PartyIDs" type="INT" />
  <field number="757" name="Nested2PartyID" type="STRING" />
  <field number="758" name="Nested2PartyIDSource" type="CHAR" />
  <field number="759" name="Nested2PartyRole" type="INT" />
  <field number="760" name="Nested2PartySubID" type="STRING" />
  <field number="762" name="SecuritySubType" type="STRING" />
  <field number="763" name="UnderlyingSecuritySubType" type="STRING" />
  <field number="764" name="LegSecuritySubType" type="STRING" />
  <field number="775" name="BookingType" type="INT" />
  <field number="789" name="NextExpectedMsgSeqNum" type="INT" />
  <field number="802" name="NoPartySubIDs" type="INT" />
  <field number="803" name="PartySubIDType" type="INT" />
  <field number="804" name="NoNestedPartySubIDs" type="INT" />
  <field number="805" name="NestedPartySubIDType" type="INT" />
  <field number="806" name="NoNested2PartySubIDs" type="INT" />
  <field number="807" name="Nested2PartySubIDType" type="INT" />
  <field number="810" name="UnderlyingPx" type="FLOAT" />
  <field number="835" name="PegMoveType" type="INT" />
  <field number="836" name="PegOffsetType" type="INT" />
  <field number="837" name="PegLimitType" type="INT" />
  <field number="838" name="PegRoundDirection" type="INT" />
  <field number="840" name="PegScope" type="INT" />
  <field number="841" name="DiscretionMoveType" type="INT" />
  <field number="842" name="DiscretionOffsetType" type="INT" />
  <field number="843" name="DiscretionLimitType" type="INT" />
  <field number="844" name="DiscretionRoundDirection" type="INT" />
  <field number="846" name="DiscretionScope" type="INT" />
  <field number="847" name="TargetStrategy" type="INT" />
  <field number="848" name="TargetStrategyParameters" type="STRING" />
  <field number="849" name="ParticipationRate" type="FLOAT" />
  <field number="854" name="QtyType" type="INT" />
  <field number="857" name="AllocNoOrdersType" type="INT" />
  <field number="864" name="NoEvents" type="INT" />
  <field number="865" name="EventType" type="INT" />
  <field number="866" name="EventDate" type="LOCALMKTDATE" />
  <field number="867" name="EventPx" type="FLOAT" />
  <field number="868" name="EventText" type="STRING" />
  <field number="873" name="DatedDate" type="LOCALMKTDATE" />
  <field number="874" name="InterestAccrualDate" type="LOCALMKTDATE" />
  <field number="875" name="CPProgram" type="INT" />
  <field number="876" name="CPRegType" type="STRING" />
  <field number="877" name="UnderlyingCPProgram" type="STRING" />
  <field number="878" name="UnderlyingCPRegType" type="STRING" />
  <field number="879" name="UnderlyingQty" type="FLOAT" />
  <field number="882" name="UnderlyingDirtyPrice" type="FLOAT" />
  <field number="883" name="UnderlyingEndPrice" type="FLOAT" />
  <field number="884" name="UnderlyingStartValue" type="FLOAT" />
  <field number="885" name="UnderlyingCurrentValue" type="FLOAT" />
  <field number="886" name="UnderlyingEndValue" type="FLOAT" />
  <field number="887" name="NoUnderlyingStips" type="INT" />
  <field number="888" name="UnderlyingStipType" type="STRING" />
  <field number="889" name="UnderlyingStipValue" type="STRING" />
  <field number="941" name="UnderlyingStrikeCurrency" type="STRING" />
  <field number="942" name="LegStrikeCurrency" type="STRING" />
  <field number="947" name="StrikeCurrency" type="STRING" />
  <field number="948" name="NoNested3PartyIDs" type="INT" />
  <field number="949" name="Nested3PartyID" type="STRING" />
  <field number="950" name="Nested3PartyIDSource" type="CHAR" />
  <field number="951" name="Nested3PartyRole" type="INT" />
  <field number="952" name="NoNested3PartySubIDs" type="INT" />
  <field number="953" name="Nested3PartySubID" type="STRING" />
  <field number="954" name="Nested3PartySubIDType" type="INT" />
  <field number="955" name="LegContractSettlMonth" type="MONTHYEAR" />
  <field number="956" name="LegInterestAccrualDate" type="LOCALMKTDATE" />
  <field number="1083" name="DisplayWhen" type="CHAR" />
  <field number="1092" name="PriceProtectionScope" type="CHAR" />
  <field number="1324" name="ListUpdateAction" type="CHAR" />
  <field number="1358" name="LegPutOrCall" type="INT" />
  <field number="1506" name="SideTradeID" type="STRING" />
  <field number="1671" name="NoPartyDetails" type="INT" />
  <field number="1691" name="PartyDetailID" type="STRING" />
  <field number="1693" name="PartyDetailRole" type="INT" />
  <field number="1770" name="EntitlementRequestID" type="STRING" />
  <field number="1772" name="NoPartyEntitlements" type="INT" />
  <field number="1881" name="EntitlementRequestResult" type="INT" />
  <field number="1882" name="EntitlementRequestStatus" type="INT" />
  <field number="1883" name="EntitlementStatus" type="INT" />
  <field number="7901" name="ExecutingParticipantID" type="STRING" />
  <field number="8020" name="DisplayRange" type="STRING" />
  <field number="8572" name="UnderlyingPriceTerm1" type="STRING" />
  <field number="8573" name="UnderlyingPriceTerm2" type="STRING" />
  <field number="8574" name="UnderlyingPriceTerm3" type="STRING" />
  <field number="8601" name="AuctionInst" type="INT" />
  <field number="9043" name="StepUpPriceType" type="STRING" />
  <field number="9044" name="StepUpPrice" type="STRING" />
  <field number="9076" name="StockLegGiveUp" type="STRING" />
  <field number="9202" name="SpecialOrdType" type="STRING" />
  <field number="9203" name="ExposureFlag" type="STRING" />
  <field number="9303" name="RoutingInst" type="INT" />
  <field number="9564" name="ContraLegPositionEffect" type="STRING" />
  <field number="9624" name="ContraLegShortSale" type="STRING" />
  <field number="9730" name="LiquidityIndicator" type="STRING" />
  <field number="9861" name="BranchSeqNbr" type="STRING" />
 </fields>
</fix>
